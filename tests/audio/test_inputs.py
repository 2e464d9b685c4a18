import pytest

from icemon.audio.inputs import Input, MicrophoneError, find_input, refuse_numbered, without_card_number
from icemon.errors import IcemonError

USB = "USB PnP Sound Device: Audio"


def inputs(*names):
    return [
        Input(
            index=index,
            name=without_card_number(name),
            channels=1,
            sample_rate_hz=48_000,
            is_default=not index,
        )
        for index, name in enumerate(names)
    ]


@pytest.mark.parametrize("name", [USB, f"{USB} (hw:1,0)", "usb pnp"])
def test_a_card_is_found_under_another_number(name):
    assert find_input(inputs("Webcam (hw:1,0)", f"{USB} (hw:2,0)"), name).index == 1


def test_a_whole_name_wins_over_longer_ones():
    assert find_input(inputs("sysdefault", "default"), "default").index == 1


def test_a_missing_input_is_not_replaced_by_the_default():
    with pytest.raises(MicrophoneError, match="icemon devices"):
        find_input(inputs("Webcam (hw:1,0)"), USB)


def test_a_name_that_fits_two_inputs_chooses_neither():
    with pytest.raises(MicrophoneError, match="several"):
        find_input(inputs(f"{USB} (hw:1,0)", f"{USB} (hw:2,0)"), "USB")


@pytest.mark.parametrize("name", ["2", "hw:1,0", "plughw:1"])
def test_a_number_is_refused_as_a_name(name):
    with pytest.raises(IcemonError, match="numbers change"):
        refuse_numbered(name)
