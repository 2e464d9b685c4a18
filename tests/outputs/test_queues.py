from hypothesis import given
from hypothesis import strategies as st

from icemon.outputs.mqtt import Outbox
from icemon.outputs.output import Inbox
from icemon.store.rows import QueuedMessage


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
    messages = [QueuedMessage(type_, "{}", str(number)) for number, type_ in enumerate(types)]
    for message in messages:
        outbox.add(message)
    kept = []
    while (message := outbox.oldest()) is not None:
        kept.append(message)
        outbox.remove_oldest()

    assert sorted(gone) == sorted(messages)
    assert kept == [message for message in messages if message in kept]
    assert (len(kept), outbox.dropped) == (min(capacity, len(messages)), len(messages) - len(kept))
    assert {*[message for message in messages if message.type == "alert"][-capacity:]} <= {*kept}
