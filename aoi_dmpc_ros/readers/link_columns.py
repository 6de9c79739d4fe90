"""Finds the columns that tell the links of a log apart, whatever their headings.

One sender's packets count up by one and keep a beat. Mixing senders destroys that order, so a
column tells links apart if sorting the rows by it restores the order. Sorting them by any other
column, such as the signal's strength, leaves the order as it was or makes it worse.
"""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from aoi_dmpc_ros.readers.counters import wrap_of
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray

_OFF_BEAT = 0.2
"""In periods. Times that keep no beat are further than this from it in 60 % of the cases."""
_SHORTEST_ROUND = 8
"""No counter wraps sooner, so a column that cycles through fewer values is not one."""
_MOST_PAIRED = 12
_ROWS_FOR_PAIRS = 20_000
"""Pairs of columns are many, so only so many columns are paired, on so many rows."""


@dataclass(frozen=True)
class Labels:
    """A column that repeats its values."""

    codes: IntArray
    """For each row, the index of its value in ``values``."""
    values: list[str]
    named: bool
    """Whether its heading says that it tells stations apart."""


def groups_of(columns: list[Labels], rows: int) -> IntArray:
    """Return a number for each row, from 0, that is equal where all these columns are."""
    groups = np.zeros(rows, dtype=np.int64)
    for column in columns:
        groups = np.unique(groups * len(column.values) + column.codes, return_inverse=True)[1]
    return groups


def _steps(values: Array, groups: IntArray) -> Array:
    """Return the differences between each row and the previous row of its group."""
    order = np.argsort(groups, kind="stable")
    return np.diff(values[order])[np.diff(groups[order]) == 0]


def _off_beat(steps: Array, period: float) -> float:
    """Return the share of steps that are not one or more whole periods."""
    return float(
        np.mean(np.abs(steps / period - np.maximum((steps / period).round(), 1.0)) > _OFF_BEAT)
    )


def _beat(steps: Array) -> float:
    """Return the shortest step that is common."""
    onward = steps[steps > 0.0]
    short = np.quantile(onward, 0.2, method="lower")
    return float(np.median(onward[np.abs(onward / short - 1.0) < 0.4]))


def _is_a_counter(column: Labels, times: Array) -> bool:
    """Return whether a column goes round and round in step with one steady stream of rows."""
    if len(column.values) < _SHORTEST_ROUND or not all(map(str.isdecimal, column.values)):
        return False
    numbers = np.array([float(value) for value in column.values])[column.codes]
    steps = np.diff(times)
    return bool(np.mean((np.diff(numbers) > 0.0) & (steps > 0.0)) > 0.7) and (
        _off_beat(steps, _beat(steps)) < 0.5
    )


def _starts_again(rows: int, counters: Array | None, times: Array | None) -> BoolArray:
    """Return for each row but the first whether the time or the counter falls, and does not wrap."""
    falls = np.zeros(rows - 1, dtype=bool) if times is None else np.diff(times) < 0.0
    if counters is not None and counters.max() < 2**53:
        steps = np.diff(counters)
        falls |= (steps < 0.0) & (steps % wrap_of(counters) != 1.0)
    return falls


def _gain_by_counters(now: IntArray, finer: IntArray, counters: Array) -> float:
    before, after = _steps(counters, now), _steps(counters, finer)
    ones_before = np.count_nonzero(before == 1.0)
    ones_after = np.count_nonzero(after == 1.0)
    gained = ones_after - ones_before
    # Two receivers of one sender each count up about as well as both together, but never repeat.
    if after.all() and 2 * ones_after > ones_before:
        gained += np.count_nonzero(before == 0.0)
    return float(gained / len(now)) if gained > 2 else 0.0


def _gain_by_times(now: IntArray, finer: IntArray, times: Array) -> float:
    before, after = _steps(times, now), _steps(times, finer)
    if not (after > 0.0).any():
        return 0.0
    chance = 0.5 / np.sqrt(len(after))  # The most that a share's standard deviation can be.
    # A sender that skips beats, as with ETSI's awareness messages, may seldom use two in a row.
    for period in (_beat(after), _beat(after) / 2.0):
        off_before, off_after = _off_beat(before, period), _off_beat(after, period)
        if off_after < 0.25 and off_before > 2.0 * off_after + chance:
            return off_before - off_after
    return 0.0


def _gain(now: IntArray, finer: IntArray, counters: Array | None, times: Array | None) -> float:
    """Return the share of rows that ``finer`` groups put in order, or 0 if that could be chance."""
    rows = len(now)
    added = finer.max() - now.max()
    if not added or 3 * (finer.max() + 1) > rows:
        return 0.0
    if np.count_nonzero(np.diff(finer)) == finer.max():  # One log stands below the other.
        joins = (np.diff(finer) != 0) & (np.diff(now) == 0)
        if _starts_again(rows, counters, times)[joins].all():
            return float(added / rows)
    if counters is not None:
        return _gain_by_counters(now, finer, counters)
    assert times is not None
    return _gain_by_times(now, finer, times)


def _refined(
    chosen: list[int],
    options: list[tuple[int, ...]],
    columns: dict[int, Labels],
    rows: int,
    series: tuple[Array | None, Array | None],
) -> list[int]:
    """Add to the ``chosen`` columns the option that gains most in the first ``rows``, while any does."""
    head = {index: replace(column, codes=column.codes[:rows]) for index, column in columns.items()}
    counters, times = (None if values is None else values[:rows] for values in series)
    while True:
        now = groups_of([head[index] for index in chosen], rows)
        found = []
        for more in (option for option in options if set(option).isdisjoint(chosen)):
            finer = groups_of([head[index] for index in (*chosen, *more)], rows)
            if gain := _gain(now, finer, counters, times):
                found.append((gain, int(finer.max()), more))
        if not found:
            return chosen
        # A column that adds little to another's gain only cuts the links into pieces.
        enough = 0.9 * max(found)[0]
        best = min((groups, len(more), more) for gain, groups, more in found if gain >= enough)
        chosen = [*chosen, *best[2]]


def link_columns(
    columns: dict[int, Labels], rows: int, counters: Array | None, times: Array | None
) -> list[int]:
    """Return which ``columns`` tell links apart; none if the log is of one link.

    A log with neither ``counters`` nor ``times`` is judged by whether its rows take turns.
    """
    chosen = [index for index, column in columns.items() if column.named]
    if counters is None and times is None:
        times = np.arange(float(rows))
    others = [
        index
        for index, column in columns.items()
        if not column.named and (times is None or not _is_a_counter(column, times))
    ]
    singles = [(index,) for index in others]
    series = (counters, times)
    # Senders that share receivers come into order only when both are told apart.
    pairs = combinations(others[:_MOST_PAIRED], 2)
    chosen = _refined(chosen, [*singles, *pairs], columns, min(rows, _ROWS_FOR_PAIRS), series)
    return sorted(_refined(chosen, [*singles], columns, rows, series))
