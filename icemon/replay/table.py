"""A table of cracks and a verdict, for people. Rows are printed as they come."""

import os
import shutil
import textwrap
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import TextIO

import typer

from icemon.records import Event, Level, Source, State
from icemon.replay.entries import Entry, Finding, Summary, Take
from icemon.replay.series import FROM_SETTING, FROM_WEATHER
from icemon.text import printable
from icemon.verdict import verdict
from icemon.weather.open_meteo import CREDIT

CAUTION = (
    "This is an aid, and its hearing has not been checked against drilled ice. It describes the ice when and "
    "where it was recorded. Always test the ice where you go."
)

_HEADINGS = f"  {'Offset':>10}  {'Tone':>9}  {'Thickness':>9}  {'Signal':>6}"
_COLOURS = {Level.UNKNOWN: None, Level.UNSAFE: "red", Level.MARGINAL: "yellow", Level.ADEQUATE: "blue"}
_HOW_TO_MAKE_IT_SING = (
    "To hear more cracks, record for longer, best at a clear dawn or dusk. Or make the ice sing: "
    "stay on the shore, and throw a dozen lumps of ice or stones within 90 seconds, to different places, "
    "near and far. That measures only the ice within a throw, which may be the thickest on the lake."
)


class TableWriter:
    def __init__(self, out: TextIO, *, show_rejected: bool) -> None:
        self._out, self._show_rejected = out, show_rejected
        self._width = min(shutil.get_terminal_size().columns, 100)
        self._unannounced: Take | None = None  # a file is named only once it has something to show
        self._headed = self._judged_any = self._lacked_cracks = False
        self._level = Level.UNKNOWN

    def write(self, entry: Entry) -> None:
        match entry:
            case Take():
                self._unannounced, self._headed = entry, False
            case Finding(record=Event() as event) if event.accepted or self._show_rejected:
                self._event(event)
            case Finding(take, State() as state) if state.level is not self._level:
                self._change_of_level(take, state)
            case Summary():
                self._summary(entry)

    def finish(self) -> None:
        if self._lacked_cracks:
            self._print("\n" + textwrap.fill(_HOW_TO_MAKE_IT_SING, self._width))
        if self._judged_any:
            self._print("\n" + textwrap.fill(CAUTION, self._width))

    def _event(self, event: Event) -> None:
        self._announce()
        if not self._headed:
            self._print(typer.style(_HEADINGS, dim=True))
            self._headed = True
        minutes, tenths = divmod(round(10 * event.offset_s), 600)
        offset = f"{minutes // 60}:{minutes % 60:02}:{tenths / 10:04.1f}"
        # A thickness beside a dog's bark could be read as a measurement.
        thickness = f"{100 * event.thickness_m:.1f} cm" if event.accepted else "-"
        row = f"  {offset:>10}  {event.frequency_hz:6.1f} Hz  {thickness:>9}  {event.snr_db:3.0f} dB"
        if event.is_chorus and event.accepted:
            row += f"  chorus of the last {event.tone_duration_s:.0f} s"
        self._print(row if event.accepted else typer.style(f"{row}  rejected: {event.reason}", dim=True))

    def _change_of_level(self, take: Take, state: State) -> None:
        self._level = state.level
        if state.time_s < take.start_s:
            self._print(f"  The level became {state.level} in the gap, at {date_text(state.time_s)}.")
        else:
            self._announce()
            self._print(f"  The level becomes {state.level}.")

    def _summary(self, summary: Summary) -> None:
        state = summary.state
        if summary.files == 1:
            self._announce()
        else:
            span = f", from {date_text(summary.first.start_s)} to {date_text(summary.end_s)}"
            dated = summary.first.dated and summary.last.dated
            self._print(typer.style(f"\n{summary.files} files{span if dated else ''}", bold=True))
        self._print("\n  " + typer.style(verdict(state), fg=_COLOURS[state.level], bold=True))
        if provisional := provisional_sentence(summary):
            self._print("  " + typer.style(provisional, bold=True))
        for sentence in summary_sentences(summary):
            self._paragraph(sentence)
        self._lacked_cracks |= state.level is Level.UNKNOWN
        self._judged_any, self._level, self._unannounced = True, Level.UNKNOWN, None

    def _announce(self) -> None:
        take, self._unannounced = self._unannounced, None
        if take:
            self._print("\n" + typer.style(printable(take.path), bold=True))
            if take.dated:
                advice = " If that is local time, give --timezone." * take.is_zone_assumed
                self._paragraph(f"Starts {date_text(take.start_s)} ({take.start_time_source}).{advice}")
            if take.time_expansion > 1:
                slowed = f"{take.time_expansion:g} times, by {take.time_expansion_source}"
                self._paragraph(f"It is slowed {slowed}, and is heard at its true speed.")

    def _paragraph(self, text: str) -> None:
        self._print(textwrap.fill(printable(text), self._width, initial_indent="  ", subsequent_indent="  "))

    def _print(self, text: str) -> None:
        typer.echo(text, self._out, color=False if os.environ.get("NO_COLOR") else None)


def summary_sentences(summary: Summary) -> Iterator[str]:
    """Yield what a person should know beside the verdict."""
    state = summary.state
    if summary.source is Source.SIMULATION:
        yield "This rests on simulated sound, and says nothing about real ice."
    if summary.edited_by:
        yield f"This is edited: only the events in {printable(summary.edited_by)} count."
    yield state.reason
    if wanted := _cracks_needed_sentence(summary):
        yield wanted
    yield f"Required: {100 * state.required_m:.3g} cm ({state.activity.replace('_', ' ')})."
    cracks = _counted(summary.events_accepted - summary.choruses, "crack")
    found = f"A chorus and {cracks}" if summary.choruses else cracks
    rejected = _counted(summary.events_rejected, "other sound")
    yield f"{found} in {_duration_text(summary.duration_s)} of sound; {rejected} rejected."
    if summary.track:
        yield f"Sound track {summary.track} was heard; --track chooses another."
    yield _temperature(summary.last)


def provisional_sentence(summary: Summary) -> str | None:
    """Return what the sound reads if it is ice, where that is likely but unproven."""
    thickness_m = summary.progress.provisional_thickness_m
    if thickness_m is None:
        return None
    thickness_cm = round(100 * thickness_m, 1 if thickness_m < 0.05 else 0)
    return f"If this is ice: about {thickness_cm:g} cm, unconfirmed"


def date_text(unix_s: float) -> str:
    return f"{datetime.fromtimestamp(unix_s, UTC):%Y-%m-%d %H:%M:%S} UTC"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def _duration_text(duration_s: float) -> str:
    if duration_s < 120:
        return f"{duration_s:.1f} s"
    return f"{duration_s / 60:.1f} min" if duration_s < 7200 else f"{duration_s / 3600:.1f} h"


def _cracks_needed_sentence(summary: Summary) -> str | None:
    state, agreeing = summary.state, summary.progress.agreeing_cracks
    more = summary.cracks_needed - agreeing
    if more <= 0 or state.level is Level.UNSAFE:
        return None
    if state.thickness_low_m is not None:
        return f"To confirm the thickness takes at least {_counted(more, 'more crack')}."
    if not agreeing:
        return f"A thickness takes at least {more} cracks that agree."
    so_far = "One crack is no verdict" if agreeing == 1 else f"{agreeing} cracks agree so far"
    return f"{so_far}: a thickness takes at least {more} more."


def _temperature(take: Take) -> str:
    if take.air_temp_c is None:
        return "If you know the air temperature, give it with --air-temp."
    if take.air_temp_source == FROM_WEATHER:
        return f"Air {take.air_temp_c:g} °C, from a weather model. {CREDIT.text}."
    if take.air_temp_source == FROM_SETTING:
        return f"Air {take.air_temp_c:g} °C, from --air-temp or the settings."
    return (
        f"Air {take.air_temp_c:g} °C, from the recorder ({take.air_temp_source}). A case warmer than "
        "the air overstates the thickness; --air-temp overrides it."
    )
