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
    from icemon.doctor.finding import Grade
    from icemon.doctor.microphone import driver_has_hung

    logging.disable(logging.WARNING)  # the parts would log what the findings say
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    counts = Counter[Grade]()
    for finding in check_station(config):
        counts[finding.grade] += 1
        print(
            finding.wrapped(shutil.get_terminal_size().columns) if sys.stdout.isatty() else finding.line(),
            flush=True,
        )
    print(f"\nFailures: {counts[Grade.FAIL]}. Warnings: {counts[Grade.WARN]}.", flush=True)
    status = 1 if counts[Grade.FAIL] else 0
    if driver_has_hung():
        os._exit(status)
    raise typer.Exit(status)
