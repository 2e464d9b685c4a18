"""`icemon doctor`: check a station, and say how to mend what is wrong."""

import io
import logging
import os
import shutil
import sys
from collections import Counter

import typer

from icemon.cli.options import ConfigOption


def command(config: ConfigOption = None) -> None:
    """Check the settings, microphone, thermometer, broker, disk and clock. The service may be running."""
    from icemon.doctor.checkup import check_station
    from icemon.doctor.microphone import driver_has_hung
    from icemon.doctor.result import CheckStatus

    logging.disable(logging.WARNING)  # the parts would log what the results say
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    counts = Counter[CheckStatus]()
    for result in check_station(config):
        counts[result.status] += 1
        print(
            result.wrapped(shutil.get_terminal_size().columns) if sys.stdout.isatty() else result.line(),
            flush=True,
        )
    print(f"\nFailures: {counts[CheckStatus.FAIL]}. Warnings: {counts[CheckStatus.WARN]}.", flush=True)
    status = 1 if counts[CheckStatus.FAIL] else 0
    if driver_has_hung():
        os._exit(status)
    raise typer.Exit(status)
