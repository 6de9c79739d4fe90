"""Gathers the rows of a radio log as arrays, in one pass over the file."""

import reprlib
from array import array
from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.readers.cells import FLAGS, OUTCOMES, number
from aoi_dmpc_ros.readers.headings import names_arrival, names_one, quantity
from aoi_dmpc_ros.readers.link_columns import Labels
from aoi_dmpc_ros.readers.log_columns import COLUMN_ADVICE, kind_of, time_column
from aoi_dmpc_ros.readers.rows import MAX_PACKETS
from aoi_dmpc_ros.readers.table import Table
from aoi_dmpc_ros.readers.times import TimeColumn
from aoi_dmpc_ros.signals import Array, IntArray

MAX_LINKS = 10_000
_RISING_SHARE = 0.75
"""Of a clock's steps nearly all rise, and of a duration's, such as a round trip's, about half."""


@dataclass(frozen=True)
class LogRows:
    """The rows that stand for a packet."""

    column: int
    kind: str
    """What ``column`` holds: ``flag``, ``sequence`` or ``time``."""
    lines: IntArray
    values: Array
    """The flags or the counters."""
    counters: Array | None
    clock: TimeColumn | None
    timed: IntArray
    """The indices of the rows that have a time, which are those that ``clock`` holds."""
    labels: dict[int, Labels]
    """The other columns that have several values, but few enough to be names of links."""


def _flag(table: Table, line: int, cell: str, column: int) -> bool:
    if cell.lower() in OUTCOMES:
        return OUTCOMES[cell.lower()]
    value = FLAGS.get(cell.lower(), number(cell, table.decimal))
    if value not in (0, 1):
        raise table.problem(
            line, f"{table.label(column)} must hold 1 or 0, true or false; got {reprlib.repr(cell)}"
        )
    return bool(value) != (quantity(table.headings[column]) == "lost")


def _is_running(clock: TimeColumn) -> bool:
    """Tell a clock with gaps from a duration that only delivered packets have."""
    return len(clock) > 1 and bool(np.mean(np.diff(clock.seconds()) >= 0.0) > _RISING_SHARE)


def log_rows(table: Table, column: int, kind: str) -> LogRows:
    """Return the rows of a log whose ``column`` holds this ``kind`` of value."""
    headings = table.headings
    timed = column if kind == "time" else time_column(table, column)
    advice = COLUMN_ADVICE if kind == "time" else ""
    clock = None if timed is None else TimeColumn(table, timed, advice=advice)
    counted = next((c for c in table.holding("sequence") if kind_of(table, c) == "sequence"), None)
    # A sender's log may list every counter, with a time of arrival for those that arrived.
    needed = []
    if kind == "sequence":
        needed = [other for other, heading in enumerate(headings) if names_arrival(heading)]
    elif kind == "time":
        needed = [column]
    seen = {
        other: (dict[str, int](), array("H"))
        for other, heading in enumerate(headings)
        if other not in (column, timed, counted) and quantity(heading) != "time"
    }
    lines, timed_rows = array("q"), array("q")
    values, counters = array("d"), array("d")
    for line, cells in table.rows():
        if not all(cells[other] for other in needed):
            continue
        if clock is not None and cells[clock.column]:
            clock.add(line, cells)
            timed_rows.append(len(lines))
        lines.append(line)
        if kind == "flag":
            values.append(_flag(table, line, cells[column], column))
        elif kind == "sequence":
            values.append(table.number(line, cells[column], "the counter"))
        if kind != "sequence" and counted is not None:
            counters.append(number(cells[counted], table.decimal) or 0.0)
        for other, (names, codes) in list(seen.items()):
            codes.append(names.setdefault(cells[other], len(names)))
            if len(names) > MAX_LINKS and names_one(headings[other]):
                raise table.problem(line, f"is beyond the limit of {MAX_LINKS:,} links")
            if len(names) > MAX_LINKS:
                del seen[other]
        if len(lines) > MAX_PACKETS:
            raise table.problem(line, f"is beyond the limit of {MAX_PACKETS:,} packets")
    if len(lines) < 2:
        raise table.problem(None, "must have at least two packets")
    labels = {
        other: Labels(np.asarray(codes), list(names), names_one(headings[other]))
        for other, (names, codes) in seen.items()
        if len(names) > 1
    }
    if clock is not None and len(timed_rows) < len(lines) and not _is_running(clock):
        clock = None
    counters = values if kind == "sequence" else counters
    return LogRows(
        column,
        kind,
        lines=np.array(lines),
        values=np.array(values),
        counters=np.array(counters) if counters else None,
        clock=clock,
        timed=np.array(timed_rows),
        labels=labels,
    )
