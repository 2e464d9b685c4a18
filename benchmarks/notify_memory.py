"""What notifications add to the daemon's peak memory. Run with `python -m benchmarks.notify_memory`."""

import re
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.support.daemon import Daemon
from tests.support.lakes import thin_lake
from tests.support.recordings import save
from tests.support.webhook import Webhook


def peak_mb(destinations: int) -> float:
    """Play a minute of thin ice through the daemon, and deliver its warning to each destination."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        webhooks = [stack.enter_context(Webhook()) for _ in range(destinations)]
        daemon = stack.enter_context(Daemon(folder))
        recording = save(folder / "thin.wav", thin_lake().samples)
        urls = {"ICEMON_NOTIFY__URLS": " ".join(webhook.apprise_url for webhook in webhooks)}
        daemon.start("run", "--file", recording, "--speed", 30, environment=urls)
        daemon.wait_for(lambda: "has ended" in daemon.log, "the end")
        for webhook in webhooks:
            webhook.wait_for_post()
        status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s+(\d+) kB", status)[0]) * 1024 / 1e6


def main() -> None:
    without_mb = peak_mb(0)
    print(f" 0 URLs: {without_mb:.0f} MB")
    for destinations in (1, 20):
        with_mb = peak_mb(destinations)
        print(f"{destinations:2} URLs: {with_mb:.0f} MB, {with_mb / without_mb:.2f} times as much")


if __name__ == "__main__":
    main()
