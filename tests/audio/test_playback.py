"""A file through the live path, as `icemon run --file` plays it."""

import threading

from icemon.audio.files.recording import open_recording
from icemon.audio.live.playback import FASTEST_SPEED, play_recording
from icemon.config import load_settings
from icemon.daemon.station import Station
from icemon.records import Event, Level, Source
from icemon.simulation.scene_files import write_scene
from icemon.simulation.scenes import Lake, simulate_scene
from icemon.store.history import History


def simulated(path, thickness_m, duration_s):
    lake = Lake(thickness_m=thickness_m, air_temp_c=-4, cracks_per_minute=25)
    write_scene(path, simulate_scene(lake, duration_s=duration_s, sample_rate_hz=8000, seed=1), lake, "lake")
    return path


def state_after(path):
    with open_recording(path) as recording:
        playback = play_recording(recording, FASTEST_SPEED)
        station = Station(
            load_settings(overrides={"http.port": 0, "air.temp_c": -4}), playback, is_a_file=True
        )
        writer = threading.Thread(target=station.journal.run, daemon=True)
        writer.start()
        for heard in playback.listen(threading.Event()):
            station.listener.hear(heard)
    station.web.close()
    station.journal.close()
    writer.join(30)
    return station.dispatcher.status.state


def test_a_file_that_was_cut_short_is_not_adequate(tmp_path):
    path = simulated(tmp_path / "lake.wav", 0.2, 150)
    path.write_bytes(path.read_bytes()[:-16_000])
    state = state_after(path)
    assert state.level is Level.MARGINAL
    assert "part of the recording" in state.reason


def test_a_simulated_file_is_stored_as_one_and_judged_alone(tmp_path):
    assert state_after(simulated(tmp_path / "thin.wav", 0.06, 25)).level is Level.UNSAFE
    assert {row.source for row in History(load_settings().data_dir).latest(Event)} == {Source.SIMULATION}
    assert state_after(simulated(tmp_path / "short.wav", 0.2, 5)).level is Level.UNKNOWN
