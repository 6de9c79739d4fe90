"""Reads a speed trace. Where a file is ambiguous, the error names the key that settles it."""

from array import array
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.cells import is_blank, is_value
from aoi_dmpc_ros.readers.headings import SPEED_UNITS, TIME_UNITS, names_one, unit_in
from aoi_dmpc_ros.readers.rows import MOST_LISTED, Where, listed
from aoi_dmpc_ros.readers.sheets import MAX_TABLE_BYTES
from aoi_dmpc_ros.readers.table import Table, read_table, rising_share
from aoi_dmpc_ros.readers.text import reading
from aoi_dmpc_ros.readers.times import TimeColumn
from aoi_dmpc_ros.signals import Array

MAX_SPEED = 1000.0
_LONGEST_STEP = 10.0
"""Bare times that usually step by this much or more are not taken for seconds."""


@dataclass(frozen=True)
class Hints:
    """The keys of ``leader.trace``: the file, and whatever the user states that it leaves open."""

    file: str
    speed_unit: str | None = None
    time_unit: str | None = None
    time_column: str | int | None = None
    speed_column: str | int | None = None
    where: tuple[tuple[str, str | float], ...] = ()
    """Pairs of a column and a value; only rows that have them all are read."""
    period: float | None = None
    """Seconds between speeds, for a file with no times."""
    sheet: str | None = None
    prefix: str = ""
    """Put before these names in a message, so that it names the key that the user would set."""

    @property
    def if_no_times(self) -> str:
        """Advice for a file that may have no times."""
        return f"if its rows are evenly spaced, give the time between them as {self.prefix}period"


@dataclass(frozen=True)
class SpeedTable:
    """A speed trace, and how its file was read."""

    times: Array
    speeds: Array
    notes: tuple[str, ...]


def _rises(table: Table, column: int) -> bool:
    return len(table.sample) < 2 or rising_share(table.sample, column) >= 0.8


def _choose(table: Table, hints: Hints, name: str) -> int:
    """Return the column of ``time`` or of ``speed``."""
    key = f"{hints.prefix}{name}_column"
    wanted = getattr(hints, f"{name}_column")
    if wanted is not None:
        return table.column(wanted, key)
    filled = [c for c in range(len(table.headings)) if any(is_value(r[c]) for r in table.sample)]
    named = [column for column in table.holding(name) if column in filled] or table.holding(name)
    if len(named) > 1:
        raise table.problem(None, f"the {name} may be in {table.listing(named)}; set {key}")
    if named:
        return named[0]
    if hints.period is not None and len(filled) == 1:
        return filled[0]
    if hints.period is None and len(filled) == 2 and not any(table.headings):
        rising = [column for column in filled if _rises(table, column)]
        if hints.time_column is not None:
            rising = [table.column(hints.time_column, key)]
        if rising:
            other = filled[1] if filled[0] == rising[0] else filled[0]
            return rising[0] if name == "time" else other
    advice = f"set {key}" + (f", or {hints.if_no_times}" if name == "time" else "")
    cause = (
        f"no heading names it: {table.listing()}" if any(table.headings) else "it has no headings"
    )
    raise table.problem(None, f"cannot tell a {name} column, since {cause}; {advice}")


def _unit(table: Table, hints: Hints, column: int | None, name: str) -> str | None:
    given: str | None = getattr(hints, f"{name}_unit")
    units = SPEED_UNITS if name == "speed" else TIME_UNITS
    stated = None if column is None else unit_in(table.headings[column], units)
    if column is not None and stated and given and stated != given:
        raise table.problem(
            None,
            f"{table.label(column)} is in {stated}, but {hints.prefix}{name}_unit says {given}",
        )
    return stated or given


def _several(table: Table, column: int, what: str) -> str:
    values = table.distinct(column)
    advice = table.where.advice([(table.name(column), values[0])])
    return f"holds several {what} ({listed(values)}); {advice}"


def _require_one_series(table: Table) -> None:
    if table.sheet.series:
        column = table.headings.index(table.sheet.series)
        if len(table.distinct(column)) > 1:
            raise table.problem(None, _several(table, column, f"{table.sheet.series}s"))


def _may_be_decimals(table: Table, hints: Hints) -> int | None:
    """Return how many headings there are, if the cells beyond could be the decimals of ``4,5``."""
    named = len(table.headings)
    while named and not table.headings[named - 1]:
        named -= 1
    whole = all(cell.lstrip("-").isdigit() for row in table.sample for cell in row if cell)
    commas = table.sheet.form.endswith("commas")
    return named if commas and whole and hints.speed_column is None else None


def _require_width(table: Table, hints: Hints, line: int, cells: list[str], width: int) -> None:
    if any(map(is_value, cells[width:])):
        raise table.problem(
            line,
            f"has more than the {width} columns of the table; quote numbers with decimal commas, "
            f"or head every column. Speeds in reading order need no heading, and {hints.prefix}period",
        )


def _out_of_order(table: Table, hints: Hints, before: list[str], cells: list[str], at: int) -> str:
    """Explain a time that does not rise.

    If another column changes in the same row, the file probably holds several drive cycles.
    """
    for column in range(len(table.headings)):
        if column == at or before[column] == cells[column]:
            continue
        stacked = len({row[column] for row in islice(table.sample, 3)}) == 1
        if (stacked and len(table.distinct(column)) <= MOST_LISTED) or names_one(
            table.headings[column]
        ):
            return f"time starts again, so the file {_several(table, column, 'traces')}"
    return (
        f"time must rise, but {cells[at]} follows {before[at]}; correct the row, "
        f"or select the rows of one trace with {hints.prefix}where"
    )


def _left_out(count: int) -> list[str]:
    return [f"rows left out for having no speed: {count:,}"] if count else []


def _timed(table: Table, hints: Hints) -> tuple[Array, Array, int, list[str]]:
    at, column = _choose(table, hints, "time"), _choose(table, hints, "speed")
    if at == column:
        raise table.problem(
            None, f"{table.label(at)} cannot be both; set {hints.prefix}speed_column"
        )
    advice = f"name another with {hints.prefix}time_column, or {hints.if_no_times}"
    clock = TimeColumn(table, at, _unit(table, hints, at, "time"), advice)
    speeds = array("d")
    skipped = 0
    width = _may_be_decimals(table, hints) or len(table.headings)
    before: list[str] = []
    for line, cells in table.rows():
        _require_width(table, hints, line, cells, width)
        if not cells[column]:
            skipped += 1
            continue
        if clock.add(line, cells) <= 0.0:
            raise table.problem(line, _out_of_order(table, hints, before, cells, at))
        speeds.append(table.number(line, cells[column], "the speed"))
        before = cells
    if len(speeds) < 2:
        raise table.problem(None, "must have at least two rows with a time and a speed")
    if step := clock.odd_step(_LONGEST_STEP):
        raise table.problem(
            None,
            f"{table.label(at)} rises in steps of {step:g} and states no known unit; "
            f"set {hints.prefix}time_unit to one of {', '.join(TIME_UNITS)}",
        )
    times = clock.seconds()
    if np.diff(times).min() <= 0.0:
        raise table.problem(None, f"has times less than 1 us apart; check {hints.prefix}time_unit")
    notes = [f"time from {table.label(at)}, as {clock.form or 's'}"]
    return times, np.array(speeds), column, notes + _left_out(skipped)


def _untimed(
    table: Table, hints: Hints, period: float
) -> tuple[Array, Array, int | None, list[str]]:
    wrapped = not (any(table.headings) or hints.speed_column or _rises(table, 0))
    column = None if wrapped else _choose(table, hints, "speed")
    speeds = array("d")
    places = array("d")
    place = 0
    width = _may_be_decimals(table, hints) or len(table.headings)
    for line, cells in table.rows_as_written():
        if column is not None and hints.speed_column is None:
            _require_width(table, hints, line, cells, width)
        for cell in filter(None, cells) if column is None else [cells[column]]:
            if not is_blank(cell):
                speeds.append(table.number(line, cell, "the speed"))
                places.append(place)
            place += 1
    if len(speeds) < 2:
        raise table.problem(None, "must have at least two speeds")
    notes = [f"a speed every {period:g} s", *_left_out(place - len(speeds))]
    return period * (np.array(places) - places[0]), np.array(speeds), column, notes


@lru_cache(maxsize=4)
def _read(hints: Hints, stamp: tuple[int, ...]) -> SpeedTable:
    where = Where(hints.where, f"{hints.prefix}where")
    advice = f"choose one with {hints.prefix}sheet"
    table = read_table(Path(hints.file), hints.sheet, advice, where, "speed")
    _require_one_series(table)
    column: int | None
    if hints.period is None:
        times, speeds, column, notes = _timed(table, hints)
    else:
        times, speeds, column, notes = _untimed(table, hints, hints.period)
    unit = _unit(table, hints, column, "speed")
    source = "every cell in reading order" if column is None else table.label(column)
    if unit is None:
        raise table.problem(
            None,
            f"does not state the unit of its speeds, which reach {speeds.max():g}; "
            f"set {hints.prefix}speed_unit to one of {', '.join(SPEED_UNITS)}",
        )
    speeds *= SPEED_UNITS[unit]
    if np.abs(speeds).max() > MAX_SPEED:
        raise table.problem(
            None,
            f"{source} reaches {np.abs(speeds).max():g} m/s, and the limit is {MAX_SPEED:g}; "
            f"check {hints.prefix}speed_column",
        )
    # The arrays stay writeable, or else np.interp would copy them at every step of a run.
    return SpeedTable(times, speeds, (table.form, *notes, f"speed from {source}, in {unit}"))


def read_speed_trace(hints: Hints) -> SpeedTable:
    """Return a speed trace. Its arrays are shared between callers until the file changes."""
    try:
        with reading(Path(hints.file), MAX_TABLE_BYTES) as stamp:
            return _read(hints, stamp)
    except InputError as error:
        raise InputError(f"{hints.prefix}file: {error}") from None
