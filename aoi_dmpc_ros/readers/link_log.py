"""Reads a radio log: a flag per packet sent, or a counter or a time per packet received."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.counters import (
    places_by_counter,
    places_by_time,
    sending_period,
    typical_period,
)
from aoi_dmpc_ros.readers.headings import quantity
from aoi_dmpc_ros.readers.link_columns import groups_of, link_columns
from aoi_dmpc_ros.readers.log_columns import COLUMN_ADVICE, choose_column, kind_of
from aoi_dmpc_ros.readers.log_rows import LogRows, log_rows
from aoi_dmpc_ros.readers.rows import MAX_PACKETS, Where, listed
from aoi_dmpc_ros.readers.sheets import MAX_TABLE_BYTES
from aoi_dmpc_ros.readers.table import Table, read_table
from aoi_dmpc_ros.readers.text import reading
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray

_MOST_SENT_PER_ROW = 20
"""Below one delivery in this many packets, a misreading is likelier than such a link."""
_LONGEST_PERIOD = 5.0
"""Bare times that usually step by this much or more are not taken for seconds."""
_NAME_THE_UNIT = "states no known unit; head it 'time [ms]' or 'time [s]'"

LinkName = tuple[tuple[str, str], ...]
"""The columns that tell a log's links apart, each with one link's value."""


@dataclass(frozen=True)
class LinkLog:
    """What became of each packet that was sent, in order."""

    delivered: BoolArray
    period: float | None
    """Seconds per packet, where it is known."""
    notes: tuple[str, ...] = ()
    """How the file was read."""
    warning: str = ""
    """Why the period is not known although the file has times."""

    @property
    def figures(self) -> str:
        """What was delivered, in a line."""
        edges = np.flatnonzero(np.r_[True, self.delivered, True])
        beat = f", one every {self.period:g} s" if self.period else ""
        return (
            f"{len(edges) - 2:,} of {len(self.delivered):,} packets delivered{beat}; "
            f"longest loss {np.diff(edges).max() - 1:,}"
        )


@dataclass(frozen=True)
class _Reading:
    """A log's rows, and what the user stated."""

    table: Table
    rows: LogRows
    times: Array | None
    """In s, and NaN for a row that has none."""
    period: float | None
    insisted: bool
    """Whether both the column and the period were given."""

    def link(self, own: IntArray) -> LinkLog:
        """Return the log of the link that has these rows."""
        table = self.table
        column, kind = self.rows.column, self.rows.kind
        times = None if self.times is None else self.times[own]
        period = self.period
        if len(own) < 2:
            raise table.problem(None, "must have at least two packets")
        if kind == "time" and times is not None and (back := np.diff(times) < 0.0).any():
            line = self.rows.lines[own[back.argmax() + 1]]
            raise table.problem(line, "time goes back; keep one run of one sender, in order")
        try:
            if kind == "flag":
                places = np.arange(float(len(own)))
                delivered = self.rows.values[own].astype(bool)
                what = (
                    "loss flags" if quantity(table.headings[column]) == "lost" else "delivery flags"
                )
            elif kind == "sequence" or times is None:
                places, wrap = places_by_counter(self.rows.values[own], times)
                delivered = self._delivered(places)
                what = "sequence numbers" + (f" that wrap at {wrap}" if wrap else "")
            else:
                period = period or sending_period(times)
                places = places_by_time(times, period)
                delivered = self._delivered(places)
                what = "arrival times"
        except ValueError as error:
            raise table.problem(None, f"{table.label(column)}: {error}") from None
        if period is None and times is not None and (typical := typical_period(places, times)):
            period = float(f"{typical:.3g}")
        notes = [table.form, f"{what} from {table.label(column)}"]
        if times is not None:
            timed = np.isfinite(times)
            if not timed.all():
                notes.append(f"rows with no time: {np.count_nonzero(~timed):,}")
            if kind == "flag" and period:
                rows_missing = np.diff(times[timed]) / period - np.diff(places[timed])
                if pauses := np.count_nonzero(rows_missing > 0.9):
                    notes.append(f"pauses with no rows, which do not count as losses: {pauses:,}")
        if kind != "flag" and (copies := len(own) - delivered.sum()):
            notes.append(f"rows that repeat a packet: {copies:,}")
        delivered.flags.writeable = False
        warning = ""
        if period is None and times is None and self.rows.clock is not None:
            warning = f"{table.label(self.rows.clock.column)} {_NAME_THE_UNIT}"
        return LinkLog(delivered, period, tuple(notes), warning)

    def _delivered(self, places: Array) -> BoolArray:
        sent = np.ptp(places) + 1
        if not sent <= MAX_PACKETS:
            raise ValueError(f"spans {sent:,.0f} packets, and the limit is {MAX_PACKETS:,}")
        if sent == 1:
            raise ValueError(f"never moves, so it does not count packets; {COLUMN_ADVICE}")
        if sent > _MOST_SENT_PER_ROW * len(places) and not self.insisted:
            raise ValueError(
                f"would mean that only {len(places):,} of {sent:,.0f} packets arrived. Check the "
                "column, its unit and the period, and keep one run. If it is true, give both "
                "--column and --period, or network.link.log_column and log_period"
            )
        delivered = np.zeros(int(sent), dtype=bool)
        delivered[(places - places.min()).astype(int)] = True
        return delivered


def _rows(table: Table, wanted: str | None) -> LogRows:
    rows = log_rows(table, *choose_column(table, wanted))
    if rows.kind == "flag" and wanted is None and rows.values.all():
        # A receiver may flag every row that it logs; its losses are then the rows that are missing.
        for kind in ("sequence", "time"):
            for column in table.holding(kind):
                if kind_of(table, column) == kind:
                    return log_rows(table, column, kind)
    return rows


def _seconds(table: Table, rows: LogRows, period: float | None) -> Array | None:
    """Return each row's time, or NaN, if the unit is known."""
    if (clock := rows.clock) is None:
        return None
    if period and clock.odd_step(_LONGEST_PERIOD):
        clock.suit(period)
    if not (step := clock.odd_step(_LONGEST_PERIOD)):
        times = np.full(len(rows.lines), np.nan)
        times[rows.timed] = clock.seconds()
        return times
    if rows.kind != "time":
        return None
    advice = ", or give the sender's period with --period or network.link.log_period"
    if period:
        advice = (
            f". In no unit is its usual step of {step:g} near the period of {period:g} s; "
            "if it mixes several senders, keep one with --where or network.link.log_where"
        )
    raise table.problem(None, f"{table.label(rows.column)} {_NAME_THE_UNIT}{advice}")


@lru_cache(maxsize=4)
def _read(
    path: Path, period: float | None, wanted: str | None, where: Where, stamp: tuple[int, ...]
) -> dict[LinkName, LinkLog | str]:
    table = read_table(path, None, "save the log as a file of its own", where, "sequence")
    rows = _rows(table, wanted)
    count = len(rows.lines)
    beats = None
    if rows.clock is not None:
        beats = np.interp(np.arange(count), rows.timed, rows.clock.seconds())
    columns = link_columns(rows.labels, count, rows.counters, beats)
    groups = groups_of([rows.labels[column] for column in columns], count)
    if rows.clock is not None and (sizes := np.bincount(groups[rows.timed])).max() > 1:
        rows.clock.judge_by(np.flatnonzero(groups[rows.timed] == sizes.argmax()))
    times = _seconds(table, rows, period)
    log = _Reading(table, rows, times, period, insisted=bool(period and wanted))
    if not columns:
        return {(): log.link(np.arange(count))}
    links: dict[LinkName, LinkLog | str] = {}
    for own in np.split(np.argsort(groups, kind="stable"), np.bincount(groups).cumsum()[:-1]):
        name = tuple(
            (table.name(c), rows.labels[c].values[rows.labels[c].codes[own[0]]]) for c in columns
        )
        try:
            links[name] = log.link(own)
        except InputError as error:
            links[name] = str(error).removeprefix(f"{path}: ")
    return links


def link_title(name: LinkName) -> str:
    """Return a link's name as text."""
    return " ".join(f"{column}={value}" for column, value in name)


def read_links(
    path: Path, period: float | None, column: str | None, where: Where
) -> Mapping[LinkName, LinkLog | str]:
    """Return each link of a log, or why it cannot be read. A lone link has an empty name."""
    with reading(path, MAX_TABLE_BYTES) as stamp:
        return _read(path.absolute(), period, column, where, stamp)


def read_link_log(
    path: Path,
    period: float | None = None,
    column: str | None = None,
    where: Mapping[str, str | float] | None = None,
    key: str = "network.link.log_where",
) -> LinkLog:
    """Return a log. ``period`` in s and ``column``, a heading or a number, overrule the file.

    ``where`` picks one link by the values of its rows, and messages call it ``key``.
    """
    chosen = Where(tuple((where or {}).items()), key)
    links = read_links(path, period, column, chosen)
    if isinstance(log := links.get(()), LinkLog):
        return log
    lines = (
        f"{link_title(name)}: {log if isinstance(log, str) else log.figures}"
        for name, log in links.items()
    )
    first = next(iter(links))
    raise InputError(
        f"{path}: holds {len(links):,} links, told apart by {' and '.join(repr(c) for c, _ in first)}; "
        f"to keep one link's rows, {chosen.advice(first)}, or fit each with fit-link --all:\n  "
        + listed(lines, "\n  ")
    )
