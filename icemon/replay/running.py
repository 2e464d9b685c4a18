"""Runs a replay for the command line: checks the destinations, shows progress, and feeds the writers."""

import io
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import tzinfo
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from icemon.audio.files.recording import RecordingError
from icemon.config import Settings
from icemon.daily import DailyTable
from icemon.errors import IcemonError
from icemon.output_files import require_plottable, require_writable, writing_text
from icemon.records import Source
from icemon.replay.entries import Entry, Notice, Summary
from icemon.replay.folders import find_recordings
from icemon.replay.formats import CsvWriter, DailyWriter, JsonLinesWriter
from icemon.replay.labels import RAVEN_SUFFIX, KeptLabels, LabelWriter, is_raven_table
from icemon.replay.storing import StoreWriter
from icemon.replay.stream import replay
from icemon.replay.table import TableWriter
from icemon.store.filling import Filler
from icemon.text import printable
from icemon.weather.archive import Archive
from icemon.weather.open_meteo import OpenMeteo

_STANDARD_OUTPUT = Path("-")
_MOST_JOBS_UNASKED = 4  # each takes memory, and a Pi has four cores

Write = Callable[[Entry], None]

if TYPE_CHECKING:
    from rich.progress import Progress

_BAR_DELAY_S = 1.0
_REDRAW_S = 0.1


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """Where the command's flags send a replay's results."""

    as_json: bool
    show_rejected: bool
    csv: Path | None
    plot: Path | None
    labels: Path | None
    daily: Path | None
    store: bool

    @property
    def files(self) -> dict[str, Path]:
        """The files to be written, by their flags."""
        named = {"--csv": self.csv, "--plot": self.plot, "--labels": self.labels, "--daily": self.daily}
        return {
            flag: path for flag, path in named.items() if path and (flag, path) != ("--csv", _STANDARD_OUTPUT)
        }


class _NothingJudgedError(Exception):
    """Leaves the destinations as they were."""


def run_replay(
    paths: Sequence[Path],
    settings: Settings,
    outputs: Outputs,
    *,
    continuous: bool,
    timezone: tzinfo | None,
    track: int | None,
    only: Path | None,
    with_weather: bool,
    jobs: int | None,
    config: Path | None,
) -> bool:
    """Replay the files to the outputs. Return whether every one was read and, if asked, stored."""
    files, folder_problems = find_recordings(paths)
    _check(outputs, files, other_inputs=filter(None, (config, only)))
    labels = KeptLabels(only, files) if only else None
    bar = ProgressBar()
    entries = replay(
        files,
        settings,
        continuous=continuous,
        timezone=timezone,
        track=track,
        archive=Archive(OpenMeteo(settings.weather)) if with_weather else None,
        labels=labels,
        is_incomplete=any(isinstance(each, RecordingError) for each in folder_problems),
        jobs=jobs or min(_cores(), _MOST_JOBS_UNASKED),
        with_pictures=outputs.plot is not None,
        on_progress=bar.show,
    )
    all_read, judged_any, shares_terminal = True, False, sys.stdout.isatty()
    store = None
    with suppress(_NothingJudgedError), ExitStack() as stack:
        writers = stack.enter_context(
            _writers(outputs, timezone, several_plots=len(files) > 1 and not continuous, is_edited=bool(only))
        )
        if outputs.store:
            store = StoreWriter(stack.enter_context(Filler(settings.data_dir, Source.RECORDING)))
            writers.append(store.write)
        stack.callback(bar.hide)
        for entry in chain(folder_problems, stack.enter_context(closing(entries))):
            if shares_terminal or isinstance(entry, RecordingError | Notice):
                bar.hide()
            if isinstance(entry, RecordingError):
                all_read = False
                print(f"icemon: {entry}", file=sys.stderr)
            elif isinstance(entry, Notice):
                print(f"icemon: warning: {printable(entry.path)}: {entry.text}", file=sys.stderr)
            judged_any |= isinstance(entry, Summary)
            for write in writers:
                write(entry)
        if not judged_any:
            raise _NothingJudgedError
    if labels and labels.unmatched:
        text = f"labels that mark no crack or chorus that icemon hears were ignored ({labels.unmatched:,})"
        print(f"icemon: warning: {printable(labels.path)}: {text}", file=sys.stderr)
    if store is not None:
        print(f"icemon: {store.summary()}", file=sys.stderr)
    return all_read and not (store and store.left_out_any)


def _check(outputs: Outputs, recordings: Sequence[Path], other_inputs: Iterable[Path]) -> None:
    if outputs.csv == _STANDARD_OUTPUT and outputs.as_json:
        raise IcemonError("--json and `--csv -` both use standard output; give --csv the name of a file")
    inputs, flags = [*recordings, *other_inputs], dict[Path, str]()
    for flag, path in outputs.files.items():
        require_writable(path, inputs)
        if (first := flags.setdefault(path.resolve(), flag)) != flag:
            raise IcemonError(f"{first} and {flag} name the same file; give each its own")
    if outputs.plot:
        require_plottable(outputs.plot)
    if outputs.labels and len(recordings) > 1 and not is_raven_table(outputs.labels):
        raise IcemonError(
            f"Audacity's labels belong to one recording; give one, or a name that ends in {RAVEN_SUFFIX}"
        )


@contextmanager
def _writers(
    outputs: Outputs, timezone: tzinfo | None, *, several_plots: bool, is_edited: bool
) -> Iterator[list[Write]]:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")
    table = TableWriter(sys.stdout, show_rejected=outputs.show_rejected)
    writers: list[Write] = [JsonLinesWriter(sys.stdout).write if outputs.as_json else table.write]
    if outputs.plot:
        from icemon.replay.plot import PlotWriter

        writers.append(PlotWriter(outputs.plot, one_per_file=several_plots).write)
    with ExitStack() as stack:
        if outputs.csv == _STANDARD_OUTPUT:
            writers[0] = CsvWriter(sys.stdout).write
        elif outputs.csv:
            writers.append(CsvWriter(stack.enter_context(writing_text(outputs.csv))).write)
        if outputs.daily:
            days = DailyTable(stack.enter_context(writing_text(outputs.daily)), timezone, is_edited=is_edited)
            writers.append(DailyWriter(days).write)
        if outputs.labels:
            text = stack.enter_context(writing_text(outputs.labels, "utf-8"))
            writers.append(LabelWriter(text, as_raven_table=is_raven_table(outputs.labels)).write)
        yield writers
        table.finish()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class ProgressBar:
    """A bar on standard error, which appears only on a terminal and after the first second."""

    def __init__(self) -> None:
        self._wanted = sys.stderr.isatty()
        self._due_s = time.monotonic() + _BAR_DELAY_S
        self._bar: Progress | None = None

    def show(self, share_done: float) -> None:
        if not self._wanted or time.monotonic() < self._due_s:
            return
        self._due_s = time.monotonic() + _REDRAW_S
        self._bar = self._bar or _new_bar(share_done)
        self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=share_done, refresh=True)

    def hide(self) -> None:
        """Clear the line for other text. The next `show` brings the bar back."""
        if self._bar and self._bar.live.is_started:
            self._bar.stop()


def _new_bar(share_done: float) -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    # No thread redraws it, since workers are forked; and standard output must stay where it goes.
    bar = Progress(
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = bar.add_task("Listening", total=1)
    bar.update(task, completed=share_done)
    return bar
