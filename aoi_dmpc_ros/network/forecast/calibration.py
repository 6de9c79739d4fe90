"""Keeps the record of forecasts, and lowers the risk at which they are made while it is bad.

This is a one-sided form of adaptive conformal inference. The *debt* of a series of forecasts is

    D <- max(D + miss - tau, 0),

where ``miss`` is 1 if the age exceeded the forecast that has come due. So ``n`` forecasts have at
most ``tau n + D`` misses. The next one is made at the risk ``tau 2^-D``, and from a debt of
``_BANKRUPT`` on at no risk, so that it cannot be missed. At the lead ``l``, fewer than ``l`` earlier
ones are still to come due. Hence ``D < _BANKRUPT + l + 1``, whatever the radio does.
"""

import numpy as np

from aoi_dmpc_ros.signals.common import Array, IntArray

MOST_LEADS = 100
"""Forecasts for later steps are not judged: the record grows with the square of the leads."""
_BANKRUPT = 20.0
"""By this debt the risk is a millionth of ``tau``, so little is lost by taking none."""


class Pending:
    """The forecasts that have not come due yet."""

    def __init__(self, leads: int, links: int) -> None:
        self._leads = np.arange(min(leads, MOST_LEADS))
        self._made = np.zeros((len(self._leads), len(self._leads), links), np.int32)
        self._steps = np.full(len(self._leads), -2 * MOST_LEADS)

    def add(self, step: int, forecasts: IntArray) -> None:
        """Keep a step's forecasts, shape (leads, links). Where there is none, they hold 0."""
        self._made[step % len(self._leads)] = forecasts[: len(self._leads)]
        self._steps[step % len(self._leads)] = step

    def due(self, step: int) -> IntArray:
        """Return what was said of this step 1, 2 ... steps ago, or 0; shape (leads, links)."""
        then = step - 1 - self._leads
        rows = then % len(self._leads)
        due = self._made[rows, self._leads].astype(np.int64)
        due[self._steps[rows] != then] = 0
        return due


class Debts:
    """A debt per row and link, and one per row for all links together.

    The joint debt warns the other links before each has paid for the same lesson. It is divided by
    the root of their number, which is how the fluctuations of independent links add up.
    """

    def __init__(self, risk: float, rows: int, links: int) -> None:
        self._risk = risk
        self._own = np.zeros((rows, links))
        self._joint = np.zeros((rows, 1))

    def judge(self, forecasts: IntArray, ages: IntArray) -> None:
        """Take the ``forecasts`` that are due, shape (rows, links) with 0 for none, and the ages."""
        change = np.where(ages > forecasts, 1.0 - self._risk, -self._risk)
        change[forecasts <= 0] = 0.0
        self._own = (self._own + change).clip(min=0.0)
        self._joint += change.sum(axis=1, keepdims=True) / np.sqrt(len(ages))
        self._joint = self._joint.clip(min=0.0)

    def risks(self) -> Array:
        """Return the risk for the next forecasts, shape (rows, links)."""
        debt = np.maximum(self._own, self._joint)
        return np.where(debt < _BANKRUPT, self._risk * np.exp2(-debt), 0.0)
