from hypothesis import given
from hypothesis import strategies as st

from icemon.outputs.outbox import Letter, Outbox
from icemon.outputs.output import Inbox


def test_a_full_inbox_keeps_the_newest_and_empties_after_closing():
    inbox = Inbox(capacity=2)
    for message in "abc":
        inbox.put(message)
    inbox.close()
    assert [inbox.get(), inbox.get(), inbox.get(), inbox.dropped] == ["b", "c", None, 1]


@given(st.lists(st.sampled_from(["event", "alert"]), max_size=20), st.integers(1, 8))
def test_a_full_outbox_keeps_its_order_and_gives_up_events_before_alerts(types, capacity):
    gone = []
    outbox = Outbox(on_gone=gone.append, capacity=capacity)
    letters = [Letter(type_, "{}", str(number)) for number, type_ in enumerate(types)]
    for letter in letters:
        outbox.add(letter)
    kept = []
    while (letter := outbox.oldest()) is not None:
        kept.append(letter)
        outbox.remove_oldest()

    assert sorted(gone) == sorted(letters)
    assert kept == [letter for letter in letters if letter in kept]
    assert (len(kept), outbox.dropped) == (min(capacity, len(letters)), len(letters) - len(kept))
    assert {*[letter for letter in letters if letter.type == "alert"][-capacity:]} <= {*kept}
