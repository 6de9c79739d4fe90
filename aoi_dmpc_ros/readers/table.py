"""Finds the headings and the data among the rows of a user's file."""

import re
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise, zip_longest
from pathlib import Path

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.cells import (
    FLAGS,
    OUTCOMES,
    decimal_mark,
    is_blank,
    is_value,
    moment,
    number,
)
from aoi_dmpc_ros.readers.headings import is_unit, quantity, words
from aoi_dmpc_ros.readers.rows import MOST_LISTED, SAMPLE_ROWS, Row, Sheet, Where, listed, matches
from aoi_dmpc_ros.readers.sheets import COMMENT, open_sheet, split

_OTHER_UNIT = re.compile(r"[\[(]?(k?m|ft|mi|%|-)[\])]?")
_AFTER_UNIT = re.compile(r"(?:(?<=[])])|(?<=\bs)|(?<=\bsec)|(?<=\bsecs))[\s,]+(?=\w)")
_TOTALS = ("total", "sum", "mean", "average", "min", "max")
_EVERY_ROW = Where()


@dataclass(frozen=True)
class Table:
    """A file of columns. Its rows are read when they are asked for, one at a time."""

    path: Path
    sheet: Sheet
    headings: list[str]
    """One per column, with its unit if a second row gave one; empty texts if there are none."""
    first_line: int
    decimal: str
    sample: list[list[str]]
    """The first rows of data."""
    where: Where = _EVERY_ROW
    """Which rows count as data."""

    @property
    def form(self) -> str:
        """How the file is written, in a few words."""
        if self.sheet.headings:
            return self.sheet.form
        commas = ", decimal commas" if self.decimal == "," else ""
        return f"{self.sheet.form}{commas}, data from line {self.first_line}"

    def rows(self) -> Iterator[Row]:
        """Yield the rows of data, with a cell for every column. ``-`` and ``N/A`` are made empty."""
        return ((line, _emptied(cells)) for line, cells in self.rows_as_written())

    def rows_as_written(self) -> Iterator[Row]:
        """Yield the rows of data, with a cell for every column."""
        wanted = [(self.column(name, self.where.key), value) for name, value in self.where.pairs]
        kept = False
        for line, cells in self.sheet.rows() if self.sheet.headings else self._between_remarks():
            if all(matches(cells[column], value, self.decimal) for column, value in wanted):
                kept = True
                yield line, cells
        if wanted and not kept:
            whole = replace(self, where=_EVERY_ROW)
            held = "; ".join(f"{self.label(c)} has {listed(whole.distinct(c))}" for c, _ in wanted)
            raise self.problem(None, f"no row matches {self.where.key}: {held}")

    def only(self, where: Where) -> "Table":
        """Return the table of the rows that have some values."""
        part = replace(self, where=where)
        if not where.pairs:
            return part
        return replace(part, sample=[cells for _, cells in islice(part.rows(), SAMPLE_ROWS)])

    def distinct(self, column: int) -> list[str]:
        """Return a column's different values, up to one more than a message lists."""
        seen: dict[str, None] = {}
        for _, cells in self.rows():
            seen[cells[column]] = None
            if len(seen) > MOST_LISTED:
                break
        return list(seen)

    def name(self, column: int) -> str:
        """Return what a user can type to mean a column: its heading, or else its number."""
        spelt = [words(heading.lower()) for heading in self.headings]
        usable = (
            spelt[column] and spelt.count(spelt[column]) == 1 and "=" not in self.headings[column]
        )
        return self.headings[column] if usable else str(column + 1)

    def _between_remarks(self) -> Iterator[Row]:
        width = len(self.headings)
        closing = None
        for line, cells in self.sheet.rows():
            if line < self.first_line or COMMENT.match(cells[0]):
                continue
            if _is_remark(cells, width) or cells[0].lower().rstrip(":") in _TOTALS:
                closing = closing or (line, cells[0])  # Fine as the file's last words.
                continue
            if closing:
                raise self.problem(closing[0], f"{reprlib.repr(closing[1])} interrupts the data")
            yield line, cells + [""] * (width - len(cells))

    def problem(self, line: int | None, message: str) -> InputError:
        """Return an error that names the file and the line."""
        return InputError(f"{self.path}: {f'line {line}: ' if line else ''}{message}")

    def number(self, line: int, cell: str, what: str) -> float:
        """Return the number in a cell."""
        value = number(cell, self.decimal)
        if value is None:
            raise self.problem(line, f"{what} must be a finite number; got {reprlib.repr(cell)}")
        return value

    def label(self, column: int) -> str:
        """Return how to refer to a column."""
        heading = self.headings[column]
        return f"column {column + 1}" + (f" {reprlib.repr(heading)}" if heading else "")

    def listing(self, columns: list[int] | None = None) -> str:
        """Return the labels of some columns, by default of all."""
        chosen = columns or range(len(self.headings))
        return listed(map(self.label, chosen))

    def holding(self, name: str) -> list[int]:
        """Return the columns whose heading names this quantity."""
        return [index for index, heading in enumerate(self.headings) if quantity(heading) == name]

    def column(self, wanted: str | int, key: str) -> int:
        """Return the column with this heading, or of this number counted from 1."""
        bare = [re.split(r"[(\[]", heading)[0] for heading in self.headings]
        for names in (self.headings, bare):
            spelt = words(str(wanted).lower())
            found = [i for i, name in enumerate(names) if spelt and words(name.lower()) == spelt]
            if len(found) == 1 and isinstance(wanted, str):
                return found[0]
        if re.fullmatch("[0-9]{1,9}", str(wanted)) and 1 <= int(wanted) <= len(self.headings):
            return int(wanted) - 1
        raise self.problem(None, f"{key}: {wanted!r} is not just one of {self.listing()}")


def _is_remark(cells: list[str], width: int) -> bool:
    """Return whether a row of a wider table has nothing but words in its first cell."""
    first, *others = cells
    if width <= 1 or any(others) or not re.match(r"[^-+.\d]", first):
        return False
    return not (is_value(first) or is_blank(first))


def _emptied(cells: list[str]) -> list[str]:
    return ["" if is_blank(cell) else cell for cell in cells]


def rising_share(rows: list[list[str]], column: int) -> float:
    """Return the share of the rows at which a column's number or time rises."""
    cells = [row[column] if column < len(row) else "" for row in rows]
    values = [time.seconds if (time := moment(cell)) else number(cell) for cell in cells]
    known = [value for value in values if value is not None]
    return sum(a < b for a, b in pairwise(known)) / max(len(cells) - 1, 1)


def _filled(cells: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def _as_headings(cells: list[str], width: int, *, spaced: bool) -> list[str] | None:
    """Return a row as ``width`` headings, even if its separator differs from that of the data."""
    cells = [COMMENT.sub("", cells[0], 1) if COMMENT.match(cells[0]) else cells[0], *cells[1:]]
    if spaced and not cells[0]:
        cells = cells[1:]
    if _filled(cells) == width or (not spaced and width <= len(cells) and _filled(cells) > 1):
        return cells[: max(width, _filled(cells))]
    line = " ".join(filter(None, cells))
    for parts in (_AFTER_UNIT.split(line), *(split(line, mark) for mark in ",; ")):
        if len(parts) == width and any(map(quantity, parts)):
            return parts
    return None


def _as_first_headings(cells: list[str], width: int, rows: list[list[str]]) -> list[str] | None:
    """Return a row as the headings of the first columns, if the ``rows`` of data bear that out.

    A title must not pass for them. Nor must they be put over row numbers, which R gives no heading.
    """
    names = [COMMENT.sub("", cells[0], 1), *cells[1 : _filled(cells)]]
    if not names[0] and COMMENT.match(cells[0]):
        names = names[1:]
    if not 1 < len(names) < width or any(map(is_unit, names)):
        return None
    numbered = all(a[0].isdecimal() and b[0] == str(int(a[0][:18]) + 1) for a, b in pairwise(rows))

    def borne_out(column: int, name: str) -> bool:
        if quantity(name) in ("delivered", "lost"):
            flags = (row[column].lower() for row in rows if column < len(row))
            return all(flag in FLAGS or flag in OUTCOMES for flag in flags)
        return quantity(name) in ("time", "sequence") and rising_share(rows, column) > 0.5

    first, shifted = (any(borne_out(*pair) for pair in enumerate(names, by)) for by in (0, 1))
    if not first or (numbered and shifted and len(names) == width - 1):
        return None
    return names + [""] * (width - len(names))


def _headings(
    above: list[Row], width: int, rows: list[list[str]], *, spaced: bool
) -> tuple[list[str], int]:
    """Return the headings among the rows above the data, and the last line that they take."""
    best = [""] * width
    best_rank = None
    last = 0
    for line, cells in above:
        names = _as_headings(cells, width, spaced=spaced)
        if names is None and best_rank is None:
            names = _as_first_headings(cells, width, rows)
        if names is None or any(map(is_value, names)):
            continue
        comment = bool(COMMENT.match(cells[0]))
        known = any(map(quantity, names))
        units = any(map(is_unit, names)) and all(is_unit(n) or not quantity(n) for n in names)
        if best_rank and (units or (not comment and all(map(_OTHER_UNIT.fullmatch, names)))):
            pairs = zip_longest(best, names, fillvalue="")
            best = [
                f"{a} [{b.split('[')[-1].strip('()]')}]" if b.strip("-") else a for a, b in pairs
            ]
            last = line
        elif known or not comment:
            # A row that names a quantity beats one that does not, and then a plain row a comment.
            rank = known, not comment
            if best_rank is None or rank >= best_rank:
                best, best_rank, last = names, rank, line
    return best, last


def read_table(
    path: Path,
    sheet_name: str | None,
    sheet_advice: str,
    where: Where = _EVERY_ROW,
    wanted: str = "",
) -> Table:
    """Return the table in a file. The arguments are those of :func:`open_sheet`."""
    sheet = open_sheet(path, sheet_name, sheet_advice, where, wanted)
    top = list(islice(sheet.rows(), SAMPLE_ROWS))
    if sheet.headings and top:
        sample = [_emptied(cells) for _, cells in top]
        return Table(path, sheet, list(sheet.headings), top[0][0], ".", sample).only(where)
    data = [row for row in top if not COMMENT.match(row[1][0]) and any(map(is_value, row[1]))]
    if not data:
        raise InputError(f"{path}: has no rows of numbers")
    later = [cells for _, cells in data[len(data) // 2 :]]
    width = sorted(map(_filled, later))[len(later) // 2]
    numeric = [
        column
        for column in range(width)
        if 2 * sum(column < len(cells) and is_value(cells[column]) for cells in later) > len(later)
    ]
    first = next(
        (
            line
            for line, cells in data
            if len(cells) >= width
            and all(is_blank(cells[c]) or is_value(cells[c]) for c in numeric)
        ),
        data[0][0],
    )
    above = [row for row in top if row[0] < first]
    headings, last = _headings(above, width, later, spaced=sheet.form.endswith("spaces"))
    # A faulty first row must be refused like any other, and not pass for a title.
    first = next(line for line, cells in data if line > last and (last or line >= first))
    sample = [
        _emptied(cells) + [""] * (len(headings) - len(cells))
        for line, cells in data
        if line >= first
    ]
    decimal = decimal_mark([cell for cells in sample for cell in cells])
    return Table(path, sheet, headings, first, decimal, sample).only(where)
