import pytest

from icemon.audio.live import inputs as inputs_module
from icemon.audio.live.inputs import (
    Input,
    InputChoice,
    MicrophoneError,
    find_input,
    name_inputs,
    refuse_numbered,
)
from icemon.audio.live.sound_server import ServerSource
from icemon.errors import IcemonError

USB = "USB PnP Sound Device: Audio"


def inputs(*names, sources=()):
    """With these free, as PortAudio names them."""
    free = [
        Input(index=index, name=name, channels=1, sample_rate_hz=48_000, is_default=not index)
        for index, name in enumerate(names)
    ]
    return name_inputs(free, inputs_module.capture_cards(), sources)


@pytest.fixture(autouse=True)
def plug_in(tmp_path, monkeypatch):
    """Adds a card to a stand-in for /proc/asound, laid out as the kernel does it."""
    monkeypatch.setattr(inputs_module, "PROC_ASOUND", tmp_path)

    def plug_in(
        number, *, card="USB PnP Sound Device", pcm="USB Audio", port="1.3", is_busy=False, uses="capture 1"
    ):
        with (tmp_path / "cards").open("a") as file:
            file.write(f"{number:2} [{'Device':15}]: USB-Audio - {card}\n")
            file.write(f"{'':22}Maker {card} at usb-0000:01:00.0-{port}, full speed\n")
        with (tmp_path / "pcm").open("a") as file:
            file.write(f"{number:02}-00: {pcm} : {pcm} : {uses}\n")
        (folder := tmp_path / f"card{number}/pcm0c/sub0").mkdir(parents=True)
        (folder / "status").write_text("state: RUNNING\nowner_pid   : 612\n" if is_busy else "closed\n")

    return plug_in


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


@pytest.mark.parametrize(
    ("card", "pcm", "name"),
    [
        ("USB PnP Sound Device", "USB Audio", USB),
        ("C-Media USB Audio Device", "USB Audio", "C-Media USB Audio Device: -"),
        ("HDA Intel PCH", "ALC257 Analog", "HDA Intel PCH: ALC257 Analog"),
        ("Samson Go - Mic", "USB Audio", "Samson Go - Mic: USB Audio"),
        ("inmp441", "", "inmp441: -"),
    ],
)
def test_a_card_in_use_is_listed_by_the_name_that_it_has_when_free(plug_in, card, pcm, name):
    plug_in(0, card="bcm2835 Headphones", uses="playback 8")
    plug_in(11, card=card, pcm=pcm, is_busy=True, uses="playback 1 : capture 1")
    assert [(each.name, each.is_busy) for each in inputs()] == [(name, True)]


def test_a_free_card_is_listed_once_and_ahead_of_the_names_that_may_change(plug_in):
    plug_in(1)
    listed = inputs("default", f"{USB} (hw:1,0)")
    assert [(each.name, each.index, each.may_change) for each in listed] == [
        (USB, 1, False),
        ("default", 0, True),
    ]


@pytest.mark.parametrize(("lake", "kitchen"), [(1, 2), (2, 1)])
def test_two_of_one_model_are_told_apart_by_their_ports_in_either_order(plug_in, lake, kitchen):
    plug_in(lake, port="1.3", is_busy=True)
    plug_in(kitchen, port="1.4")
    listed = inputs(f"{USB} (hw:{kitchen},0)")
    assert [each.name for each in listed if each.is_busy] == [f"{USB} at usb-0000:01:00.0-1.3"]
    with pytest.raises(MicrophoneError, match="several"):
        find_input(listed, USB, whole_name=True)


def test_a_name_with_a_port_holds_when_the_other_of_the_two_is_gone(plug_in):
    plug_in(1, port="1.4")
    listed = inputs(f"{USB} (hw:1,0)")
    assert find_input(listed, f"{USB} at usb-0000:01:00.0-1.4").index == 0
    with pytest.raises(MicrophoneError, match="no input is named"):
        find_input(listed, f"{USB} at usb-0000:01:00.0-1.3")


@pytest.mark.parametrize(("is_busy", "cause"), [(True, "another program"), (False, "group `audio`")])
def test_a_card_that_portaudio_cannot_open_is_refused_with_the_cause(plug_in, is_busy, cause):
    plug_in(1, is_busy=is_busy)
    choice = InputChoice(name=USB, channel=None, sample_rate_hz=None, block_s=0.2)
    with pytest.raises(MicrophoneError, match=cause):
        choice.channels(find_input(inputs(), USB))


def test_a_servers_source_is_found_by_its_whole_name_and_makes_no_part_ambiguous():
    source = ServerSource("alsa_input.usb-Maker_USB_PnP-00.mono", "USB PnP Mono", 1)
    listed = inputs("pulse", f"{USB} (hw:1,0)", sources=[source])
    assert find_input(listed, source.name).server_source == source.name
    assert find_input(listed, "usb").name == USB
