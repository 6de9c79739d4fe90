"""Turns a column of times, however they are written, into seconds from the first."""

import re
import reprlib
from array import array

import numpy as np

from aoi_dmpc_ros.readers.cells import Moment, moment, number
from aoi_dmpc_ros.readers.headings import TIME_UNITS, unit_in
from aoi_dmpc_ros.readers.table import Table
from aoi_dmpc_ros.signals import Array, IntArray

_UNIX_YEARS = (0.9e9, 4.2e9)
"""From 1998 to 2103, in seconds. The size of such a number tells its unit."""
_LONGEST = 1e9
_SHORTEST_STEP = 0.0009
"""Bare numbers that step by less than a logger at 1 kHz are probably days or hours."""
_DAY = 86400.0
_MIDNIGHT = 240000.0
"""As hhmmss."""
_DATED = (1.9e13, 2.2e13)
"""The size of a number such as 20240131140557."""


def _as_clock(values: Array) -> Array | None:
    """Return seconds if the numbers are a clock's digits, such as 140559 and then 140600.

    Taken as seconds, those leap by 40 at each minute. One leap could be a pause, so it counts only
    if the clock then steps no further than elsewhere.
    """
    if values.min() < 0.0 or not (values[0] < _MIDNIGHT or _DATED[0] < values[0] < _DATED[1]):
        return None
    minutes, seconds = np.divmod(values % 1e6, 100.0)
    hours, minutes = np.divmod(minutes, 100.0)
    leaps = np.diff(minutes) != 0.0
    if max(minutes.max(), seconds.max()) >= 60.0 or not 0 < 2 * leaps.sum() < len(leaps):
        return None
    steps = np.diff(3600.0 * hours + 60.0 * minutes + seconds)
    steps[steps < -0.9 * _DAY] += _DAY
    if leaps.sum() < 3 and np.abs(steps[leaps]).min() > 1.5 * steps[~leaps].max():
        return None
    return np.append(0.0, steps.cumsum())


class TimeColumn:
    """Gathers the times of a table, row by row."""

    def __init__(
        self, table: Table, column: int, unit: str | None = None, advice: str = ""
    ) -> None:
        """Take the ``unit`` that the user gave, and ``advice`` for a cell that is no time."""
        self._table = table
        self.column = column
        self._values = array("d")
        self._unit = unit or unit_in(table.headings[column], TIME_UNITS)
        self._form = ""
        self._carry = 0.0
        self._advice = advice
        self._judged: IntArray | slice = slice(None)

    def __len__(self) -> int:
        """Return how many times it holds."""
        return len(self._values)

    def add(self, line: int, cells: list[str]) -> float:
        """Take a row's time, and return how much later it is than the last, in its own unit."""
        cell = cells[self.column]
        value = number(cell, self._table.decimal)
        time = moment(cell) if value is None else Moment(value, "number", 0)
        if time is None or abs(time.seconds) > 1e20 or not self._suits(time.form):
            wanted = f"a {self._form} like those above" if self._form else "a number or a time"
            raise self._table.problem(
                line,
                f"{self._table.label(self.column)} must hold {wanted}; got {reprlib.repr(cell)}"
                + (f"; {self._advice}" if self._advice else ""),
            )
        self._form = time.form
        step = time.seconds + self._carry - self._values[-1] if self._values else np.inf
        cycle: float = time.cycle
        if self._unit is None and value is not None and value < 60.0:
            follows_the_last_minute = 235900.0 <= value - step < 235960.0  # As hhmmss.
            cycle = _MIDNIGHT if follows_the_last_minute else 0.0
        if cycle and step < -0.9 * cycle:
            self._carry = self._carry + cycle
            step = step + cycle
        self._values.append(time.seconds + self._carry)
        return step

    def _suits(self, form: str) -> bool:
        return self._form in ("", form) or (self._form, form) == ("minutes:seconds", "clock time")

    def _scale_and_name(self) -> tuple[float, str]:
        """Return the seconds per unit, and the name of the unit or notation if it is known."""
        if self._form != "number":
            return 1.0, self._form
        if self._unit is not None:
            return TIME_UNITS[self._unit], self._unit
        for unit in ("s", "ms", "us", "ns"):
            if _UNIX_YEARS[0] < self._values[0] * TIME_UNITS[unit] < _UNIX_YEARS[1]:
                return TIME_UNITS[unit], f"Unix time in {unit}"
        return 1.0, ""

    def _clock(self) -> Array | None:
        if self._form != "number" or self._unit not in (None, "ms"):
            return None
        return _as_clock(np.array(self._values) * self._scale_and_name()[0])

    def judge_by(self, rows: IntArray) -> None:
        """Take the usual step from these rows alone, such as those of one sender among many."""
        self._judged = rows

    def _usual_step(self) -> float:
        return float(np.median(np.diff(np.array(self._values)[self._judged])))

    def suit(self, period: float) -> None:
        """Give bare numbers the unit in which they usually step by about one ``period``, in s."""
        step = self._usual_step()
        for unit in ("ms", "us", "ns"):
            if not self.form and 0.5 < step * TIME_UNITS[unit] / period < 5.0:
                self._unit = unit

    @property
    def form(self) -> str:
        """The unit or the notation; empty for bare numbers, which are taken as seconds."""
        return self._scale_and_name()[1] if self._clock() is None else "a clock's digits, hhmmss"

    def odd_step(self, longest: float) -> float | None:
        """Return the usual step of times with no known unit, if they may not be in seconds."""
        step = self._usual_step()
        odd = 0.0 < step < _SHORTEST_STEP or (step >= longest and len(self._values) > 10)
        unknown_unit = re.search(r"[(\[]\W*\w", self._table.headings[self.column])
        return step if (odd or unknown_unit) and not self.form else None

    def seconds(self) -> Array:
        """Return the times from the first, to the microsecond."""
        if (times := self._clock()) is None:
            times = (np.array(self._values) - self._values[0]) * self._scale_and_name()[0]
        if np.ptp(times) > _LONGEST:
            raise self._table.problem(
                None, f"{self._table.label(self.column)} spans more than {_LONGEST:g} s"
            )
        return times.round(6)
