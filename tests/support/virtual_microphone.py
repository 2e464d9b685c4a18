"""A microphone that PortAudio opens: the monitor of a private PulseAudio server's null sink."""

import ctypes.util
import itertools
import os
import shutil
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import soundfile

from tests.support.programs import Process, missing, program
from tests.support.waiting import wait_for

RATE_HZ = 48_000


class VirtualMicrophone(Process):
    """It starts unplugged. Give `environment` to the process that is to hear it."""

    def __init__(self, channels=1):
        if not ctypes.util.find_library("portaudio"):
            missing("PortAudio")
        # A socket's path must be short, which pytest's folders are not.
        self.folder = Path(tempfile.mkdtemp(prefix="mic-"))
        super().__init__(self.folder / "log")
        self._format = f"format=s16le rate={RATE_HZ} channels={channels} norewinds=1"
        self._player = Process(self.folder / "player-log")
        self._seeds = itertools.count()  # a station notices sound that it has heard before
        self.environment = {
            "HOME": str(self.folder),
            "XDG_RUNTIME_DIR": str(self.folder),
            "XDG_CONFIG_HOME": str(self.folder),
            "PULSE_SERVER": f"unix:{self.folder}/socket",
        }

    def __exit__(self, *_):
        self.unplug()
        shutil.rmtree(self.folder)

    def name_inputs(self, *names):
        """Offer the microphone as ALSA devices with these names too."""
        (self.folder / ".asoundrc").write_text("".join(f"pcm.{name} {{ type pulse }}\n" for name in names))

    def plug_in(self):
        self.spawn(
            program("pulseaudio"),
            *("-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm=yes"),
            *("-L", f"module-null-sink sink_name=mic {self._format}"),
            *("-L", f"module-native-protocol-unix socket={self.folder}/socket auth-anonymous=1"),
            env=os.environ | self.environment,
        )
        wait_for(self._answers, lambda: f"PulseAudio:\n{self.log}")

    def unplug(self):
        self._player.kill()
        self.kill()

    def add_source(self, name):
        """Offer the same sound as a further source, and make that the default. Return a way to remove it."""
        module = self.pactl("load-module", "module-remap-source", "master=mic.monitor", f"source_name={name}")
        self.pactl("set-default-source", name)
        return lambda: self.pactl("unload-module", module.strip())

    def sources_in_use(self):
        """The names of those that programs record from."""
        names = dict(line.split()[:2] for line in self.pactl("list", "short", "sources").splitlines())
        streams = [line.split() for line in self.pactl("list", "short", "source-outputs").splitlines()]
        return [names[source] for _, source, client, *_ in streams if client != "-"]

    def pactl(self, *arguments):
        command = [program("pactl"), *arguments]
        return subprocess.check_output(command, env=os.environ | self.environment, text=True)

    def play(self, samples, sample_rate_hz=RATE_HZ):
        """Start this sound in place of any other, and return at once."""
        self._player.kill()
        path = self.folder / "sound.wav"
        soundfile.write(path, samples, sample_rate_hz)
        self._player.spawn(program("paplay"), "-d", "mic", path, env=os.environ | self.environment)

    def misstate_rate(self, samples, *, stated_hz, true_hz=RATE_HZ):
        """Make the default a source that states one rate, and plays `samples` once at another."""
        pipe = self.folder / "pipe"
        self.pactl(
            "load-module",
            "module-pipe-source",
            f"file={pipe}",
            "source_name=card",
            f"format=s16le rate={stated_hz} channels=1",
        )
        self.pactl("set-default-source", "card")
        data = (np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes()

        def write():
            wait_for(self.sources_in_use, lambda: "a listener")  # or the sound would pile up before it
            with suppress(OSError), pipe.open("wb", buffering=0) as file:  # until the server ends
                start_s, size = time.monotonic(), 2 * (true_hz // 50)
                for first in range(0, len(data), size):
                    time.sleep(max(0.0, start_s + first / 2 / true_hz - time.monotonic()))
                    file.write(data[first : first + size])

        threading.Thread(target=write, daemon=True).start()

    def hiss(self, gains=(1,)):
        """Start a minute of new faint noise, with one gain for each channel."""
        self.play(np.random.default_rng(next(self._seeds)).normal(0, 0.01, (60 * RATE_HZ, 1)) * gains)

    def _answers(self):
        command = [program("pactl"), "info"]
        return subprocess.run(command, env=os.environ | self.environment, capture_output=True).returncode == 0
