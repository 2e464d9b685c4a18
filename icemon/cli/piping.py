"""Long output to a pipe or a file that may stop taking it."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from icemon.errors import IcemonError

_CLOSED_PIPE_STATUS = 141  # what a shell reports for any program cut off by `| head`


@contextmanager
def printing(work: str) -> Iterator[None]:
    """Let any text be printed. A closed pipe ends the command quietly, and a full disk with one line."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        # Python would otherwise try the unwritten output again as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(_CLOSED_PIPE_STATUS) from None
        raise IcemonError(f"the {work} stopped: {error}") from error
