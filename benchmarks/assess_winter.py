"""`icemon assess` on one winter and on four, against parsing the same lines.

    python -m benchmarks.assess_winter

A winter is 180 simulated days: air every 30 minutes, two choruses a day and 2 false events an hour.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from icemon.serialise import iso_utc
from tests.support.event_streams import DAY, HOUR, Streams, air, in_order

WINTER_DAYS = 180
START_UNIX_S = 1_700_000_000
MAX_WINTER_S = 10.0
MAX_MEMORY_RATIO = 1.1


def write_history(path: Path, days: int) -> None:
    streams = Streams(0)
    choruses = [streams.lake(streams.times(60, x + HOUR, x), 0.3) for x in range(0, days * 86_400, 43_200)]
    with path.open("w") as file:
        for given in in_order(
            air(-6.0, 0, days * DAY), streams.false_events(days * DAY, per_hour=2), *choruses
        ):
            fields = {"time": iso_utc(START_UNIX_S + given.time_s), "source": "microphone"}
            if heard := getattr(given, "detection", None):
                names = ("frequency_hz", "tone_duration_s", "snr_db")
                fields |= {"type": "event", **{name: getattr(heard, name) for name in names}}
            else:
                fields |= {"type": "air", "air_temp_c": given.air_temp_c}
            print(json.dumps(fields), file=file)


def cost(path: Path) -> tuple[float, float]:
    """CPU seconds, and peak memory in MB."""
    command = [sys.executable, "-m", "icemon", "assess", str(path), "--json"]
    environment = os.environ | {"ICEMON_DATA_DIR": str(path.parent)}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment) as process:
        # The kernel's figure for a child starts from its parent's, so the child's own is read as it runs.
        status, peak_mb = Path(f"/proc/{process.pid}/status"), 0.0
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            peaks = [line.split()[1] for line in status.read_text().splitlines() if line.startswith("VmHWM")]
            peak_mb = int(peaks[0]) / 1e3 if peaks else peak_mb
            time.sleep(0.05)
    assert ended[1] == 0, "assess failed"
    return ended[2].ru_utime + ended[2].ru_stime, peak_mb


def main() -> None:
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        for winters in (1, 4):
            write_history(path := Path(folder, "history.jsonl"), winters * WINTER_DAYS)
            began_s = time.process_time()
            lines = sum(bool(json.loads(line)) for line in path.read_text().splitlines())
            parsing_s = time.process_time() - began_s
            cpu_s, peak_mb = cost(path)
            costs.append((cpu_s, peak_mb))
            print(f"{lines:,} lines: {cpu_s:.1f} s, {cpu_s / parsing_s:.0f} times parsing; {peak_mb:.0f} MB")
    (one_s, one_mb), (_, four_mb) = costs
    sys.exit(0 if one_s < MAX_WINTER_S and four_mb / one_mb < MAX_MEMORY_RATIO else 1)


if __name__ == "__main__":
    main()
