"""Drillings from a CSV file. Columns are found by what they hold, so the headings may be in any language."""

import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from icemon.calibration.dates import DateOrder, looks_like_date, order_shown_by, parse_clock, parse_when
from icemon.calibration.lengths import layer_m, parse_length, plain, unit_in_heading
from icemon.errors import IcemonError
from icemon.records import Hole
from icemon.store.codec import MAX_NOTE_CHARACTERS, MAX_PLACE_CHARACTERS
from icemon.text import printable, quoted, read_text

MAX_BYTES = 200_000
MAX_HOLES = 500
MAX_COLUMNS = 100

_THICKNESS = re.compile(
    "thick|drilled|tjock|tykk|paksu|dicke|stärke|dikte|paisseur|spessore|espesor|grubo|толщин|厚|두께"
)
_ICE = re.compile(r"\b(ice|is|eis|ijs|jää|glace)\b")
_SNOW_ICE = re.compile(r"(snow|slush|snö|snø|schnee|lumi)[ -]?(ice|is|eis|jää)|glace de neige")
_LAYER = re.compile(
    rf"\b(clear|black|blue|white|layer|total)|(eis|ijs|jää|kärnis|stålis)\b|{_SNOW_ICE.pattern}"
)
_WHITE = re.compile(rf"\b(white|vit|hvit|weiss|kohva|blanche|biały|бел)|{_SNOW_ICE.pattern}")
_CLEAR = re.compile(r"\b(clear|black|blue|kärnis|stålis|teräs|schwarz|klar|noire|czarny)")
_SNOW = re.compile("snow|snö|snø|schnee|lumi|lumen|neige|śnieg|снег|雪")
_NO_DEPTH = re.compile("water|freeboard|distance|temp|°|%")
_NOT_ICE = re.compile(f"slush|{_SNOW.pattern}|{_NO_DEPTH.pattern}")
_NEW_SNOW = re.compile(r"fall|fresh|new|dens")
_PLACE = re.compile(
    r"\b(place|site|location|spot|station|where|plats|sted|paikka|ort|stelle|lieu|miejsce|место)\b"
)
_NOTE = re.compile(r"\b(notes?\b|comment|remar[kq]|anteckning|kommentar|merknad|huom|bemerkung|notiz|uwagi)")
_TIME = re.compile(r"\b(time|tid|klo|kl|kello|aika|kellonaika|zeit|uhrzeit|heure|klockan|klokken)\b")
_NO_VALUE = re.compile(r"|-+|\u2013|\?|n/?a|nan|null|none|#.*")


class SheetRow(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""

    def value(self, column: int | None) -> str:
        """Return the cell's text, or nothing if it is a mark such as n/a."""
        text = "" if column is None else self.cell(column)
        return "" if _NO_VALUE.fullmatch(plain(text)) else text

    @property
    def is_drilling(self) -> bool:
        dates = [cell for cell in self.cells if looks_like_date(cell)]
        return bool(dates) and any(parse_length(cell) for cell in self.cells if cell not in dates)


class _Layers(NamedTuple):
    """The column of each, if the sheet has one."""

    total: int | None
    clear: int | None
    white: int | None
    snow: int | None


@dataclass
class DrillingSheet:
    """The holes that a CSV file holds, and notes on the rows that were left out."""

    holes: list[Hole] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # one for each row that was left out


def read_sheet(
    path: Path,
    now_s: float,
    *,
    unit_m: float | None = None,
    order: DateOrder | None = None,
    column: str | None = None,
) -> DrillingSheet:
    """Return the file's holes. One row that may be a drilling but cannot be read refuses the whole file."""
    try:
        return _Table(_rows(read_text(path, most_bytes=MAX_BYTES)), column).sheet(now_s, unit_m, order)
    except IcemonError as error:
        raise IcemonError(f"{printable(path)}: {error}") from None


def _rows(text: str) -> list[SheetRow]:
    """Split by the separator that gives the most drillings."""
    tables = [_split(text, separator) for separator in "\t;,|" if separator in text]
    rows = max(tables, key=lambda rows: sum(row.is_drilling for row in rows[:MAX_HOLES]), default=[])
    if not any(row.is_drilling for row in rows[:MAX_HOLES]):
        raise IcemonError("no row has both a date and a thickness. Write rows like 2026-01-31 14:30,12.5 cm")
    return rows


def _split(text: str, separator: str) -> list[SheetRow]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        return [SheetRow(reader.line_num, cells[:MAX_COLUMNS]) for cells in reader if "".join(cells).strip()]
    except csv.Error as error:
        raise IcemonError(f"line {reader.line_num} is not CSV ({error})") from None


class _Table:
    def __init__(self, rows: list[SheetRow], thickness_heading: str | None) -> None:
        first = next(index for index, row in enumerate(rows) if row.is_drilling)
        if len(rows) - first > MAX_HOLES:
            raise IcemonError(f"it has over {MAX_HOLES} rows. Give the latest ones")
        self._drillings = [row for row in rows[first:] if row.is_drilling]
        self._columns = range(max(len(row.cells) for row in self._drillings))
        dates = self._columns_of(looks_like_date)
        # The first rows may have a date and no thickness.
        while first and any(looks_like_date(rows[first - 1].cell(column)) for column in dates):
            first -= 1
        self._rows = rows[first:]
        self._heading_rows = _heading_rows(rows[:first])
        self._named_columns = max((len(row.cells) for row in self._heading_rows), default=MAX_COLUMNS)

        if len(dates) != 1:
            raise IcemonError("it needs exactly one column of dates. Remove the others")
        self._date = dates[0]
        self._clock = self._find_clock()
        named = self._columns[: self._named_columns]
        others = [column for column in named if column not in (self._date, self._clock)]
        self._place, self._note = (self._find_text(others, words) for words in (_PLACE, _NOTE))
        others = [column for column in others if column not in (self._place, self._note)]
        self._layers = self._find_layers(others, thickness_heading)

    def sheet(self, now_s: float, unit_m: float | None, order: DateOrder | None) -> DrillingSheet:
        ice_columns = [
            x for x in (self._layers.total, self._layers.clear, self._layers.white) if x is not None
        ]
        heading_unit_m = unit_in_heading(self._heading(ice_columns[0]))
        if unit_m and heading_unit_m and unit_m != heading_unit_m:
            raise IcemonError("its heading gives another unit than --unit. Correct one of them")
        order = order or order_shown_by(row.cell(self._date) for row in self._rows)
        sheet = DrillingSheet()
        for row in self._rows:
            if not re.search(r"\d", row.cell(self._date)):
                sheet.notes.append(f"Line {row.line} has no date, and is left out.")
            elif not any(row.value(column) for column in ice_columns):
                sheet.notes.append(f"Line {row.line} has no thickness, and is left out.")
            else:
                try:
                    unix_s = self._unix_s(row, now_s, order)
                    sheet.holes.append(self._hole(row, unix_s, unit_m or heading_unit_m))
                except IcemonError as error:
                    raise IcemonError(f"line {row.line}: {error}") from None
                if not row.value(self._layers.total) and not row.value(self._layers.clear):
                    sheet.notes.append(
                        f"Line {row.line} gives only white ice, which is taken for all the ice."
                    )
        return sheet

    def _hole(self, row: SheetRow, unix_s: float, unit_m: float | None) -> Hole:
        def length_m(column: int | None) -> float | None:
            if column is None or not (text := row.value(column)):
                return None
            return layer_m(text, unit_in_heading(self._heading(column)) or unit_m)

        total_m, clear_m, white_m = map(length_m, self._layers[:3])
        if total_m is None:
            total_m = (clear_m or 0.0) + (white_m or 0.0)
        elif clear_m is not None:  # whatever is not clear ice is no stronger than white ice
            white_m = max(white_m or 0.0, round(total_m - clear_m, 6))
        if (white_m or 0) > total_m + 1e-6:
            raise IcemonError("it has more white ice than ice in all. Check its columns")
        try:
            snow_m = length_m(self._layers.snow)
        except IcemonError:  # such as "trace", which is no reason to lose the hole
            snow_m = None
        place, note = (
            row.value(self._place)[:MAX_PLACE_CHARACTERS],
            row.value(self._note)[:MAX_NOTE_CHARACTERS],
        )
        return Hole(unix_s, total_m, white_m and min(white_m, total_m), snow_m, place or None, note or None)

    def _unix_s(self, row: SheetRow, now_s: float, order: DateOrder | None) -> float:
        if any(cell.strip().isdigit() for cell in row.cells[self._named_columns :]):
            raise IcemonError("it has more cells than headings. Put a number with a decimal comma in quotes")
        if any(re.search(r"\n\d+[-./]\d+[-./]\d+", cell) for cell in row.cells):
            raise IcemonError("a quotation mark has joined it to the rows above. Close or remove the mark")
        when = parse_when(row.cell(self._date), order)
        if self._clock is not None and (text := row.cell(self._clock)):
            when = when._replace(clock=parse_clock(text))
            if when.clock is None:
                raise IcemonError(f"'{printable(text[:40])}' is not a time. Write it like 14:30")
        return when.unix_s(now_s)

    def _find_clock(self) -> int | None:
        """Return the column of times, if any.

        14.30 is a time only under a heading that says so.
        """
        with_colons = self._columns_of(lambda cell: ":" in cell and parse_clock(cell))
        named = [column for column in self._columns_of(parse_clock) if _TIME.search(self._heading(column))]
        return next(iter(named + with_colons), None)

    def _find_text(self, columns: list[int], words: re.Pattern[str]) -> int | None:
        """Return the column with such a heading. Of several, such as a lake and a site, the most varied."""
        headings = {column: self._heading(column) for column in columns}
        found = [
            column
            for column, heading in headings.items()
            if words.search(heading) and not (_THICKNESS.search(heading) or unit_in_heading(heading))
        ]
        return max(reversed(found), key=lambda x: len({row.cell(x) for row in self._drillings}), default=None)

    def _find_layers(self, columns: list[int], wanted: str | None) -> _Layers:
        numbers = [column for column in self._columns_of(parse_length) if column in columns]
        named = {column: _layer_called(self._heading(column)) for column in columns}
        clear, white, snow = ([x for x in numbers if named[x] == layer] for layer in _Layers._fields[1:])
        layers = _Layers(None, *(found[0] if len(found) == 1 else None for found in (clear, white, snow)))
        if wanted is not None:
            total = self._only(self._called(wanted, columns), numbers, wanted)
            if named[total]:  # the user takes one layer for all the ice
                return _Layers(total, None, None, None if total == layers.snow else layers.snow)
            return layers._replace(total=total)
        found = self._of_ice(columns, numbers)
        if len(clear) <= 1 and len(white) <= 1:
            found = [column for column in found if not named[column]]
            if clear and not found:
                return layers
        return layers._replace(total=self._only(found, numbers, None))

    def _only(self, found: list[int], numbers: list[int], wanted: str | None) -> int:
        """Return the one column that was found for the ice's thickness, or ask the user to choose."""
        if len(found) == 1:
            return found[0]
        if found:
            cause = "several columns could be the ice's thickness"
        elif wanted is None:
            cause = "no column is plainly the ice's thickness"
        else:
            cause = f"no column is called {quoted(wanted)}"
        choices = (f"{each + 1} ({printable(self._title(each)[:40])})" for each in found or numbers)
        raise IcemonError(f"{cause}. Give --column and one of: {', '.join(choices)}")

    def _of_ice(self, columns: list[int], numbers: list[int]) -> list[int]:
        """Return every column that could be the ice's thickness, or one of its layers."""
        headings = {column: self._heading(column) for column in columns}
        columns = [x for x in columns if _SNOW_ICE.search(headings[x]) or not _NOT_ICE.search(headings[x])]
        numbers = [column for column in columns if column in numbers]
        thick = [column for column in columns if _THICKNESS.search(headings[column])]
        ice = [column for column in numbers if _ICE.search(headings[column])]
        if not thick + ice:
            return numbers
        # A layer that is named in words unknown here still has the total's unit.
        units_m = {self._unit_m(column) for column in thick + ice} - {None}
        layers = [x for x in numbers if _LAYER.search(headings[x]) or self._unit_m(x) in units_m]
        return sorted({*thick, *ice, *layers})

    def _called(self, name: str, columns: list[int]) -> list[int]:
        """Return the columns with this number or whole heading, or else with it in their heading."""
        name = plain(name)
        exact = [
            column
            for column in columns
            if name in (str(column + 1), *(plain(row.cell(column)) for row in self._heading_rows))
        ]
        return exact or [x for x in columns if name in plain(self._title(x)) and not name.isdigit()]

    def _unit_m(self, column: int) -> float | None:
        lengths = (parse_length(row.cell(column)) for row in self._drillings)
        in_cells = (length.unit_m for length in lengths if length and length.unit_m)
        return unit_in_heading(self._heading(column)) or next(in_cells, None)

    def _title(self, column: int) -> str:
        return " ".join(row.cell(column) for row in self._heading_rows).strip()

    def _heading(self, column: int) -> str:
        return plain(self._title(column).replace("_", " "))

    def _columns_of(self, is_one: Callable[[str], object]) -> list[int]:
        """Return the columns in which most of the filled cells pass the test."""
        found = []
        for column in self._columns:
            cells = [cell for row in self._drillings if (cell := row.cell(column))]
            if 2 * sum(bool(is_one(cell)) for cell in cells) > len(cells):
                found.append(column)
        return found


def _layer_called(heading: str) -> str | None:
    """Return the name in `_Layers` for a heading that names one layer."""
    if _NO_DEPTH.search(heading):
        return None
    is_clear, is_white = bool(_CLEAR.search(heading)), bool(_WHITE.search(heading))
    if is_clear or is_white:
        return None if is_clear and is_white else "white" if is_white else "clear"
    return "snow" if _SNOW.search(heading) and not _NEW_SNOW.search(heading) else None


def _heading_rows(above: list[SheetRow]) -> list[SheetRow]:
    """Return the row of names, and a row of units if there is one under it."""
    if not above:
        return []
    has_units_row = all(len(cell.split()) <= 1 and len(cell) <= 10 for cell in above[-1].cells) and any(
        parse_length("1" + cell.strip(" ()[]")) for cell in above[-1].cells if cell.strip()
    )
    return above[-2:] if has_units_row else above[-1:]
