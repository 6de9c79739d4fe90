"""Delivery that depends on the distance between sender and receiver."""

from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.signals.common import Array, IntArray, States

_TREND = 3.0
"""Seconds for which a difference in speed is taken to last. A controller removes it soon after."""


@dataclass(frozen=True)
class Reach:
    """A curve of the chance of delivery: linear between its points, and level beyond them."""

    curve: Array
    """Rows of a distance in m and a chance, by rising distance."""
    ends: IntArray
    """Each link's two vehicles, counted from 0; shape (links, 2)."""
    slot_seconds: float

    def chances(self, states: States, slots: int) -> Array:
        """Return the chance at the expected distance in each slot from now, shape (slots, links)."""
        senders, receivers = np.array(states)[self.ends.T]
        apart = senders - receivers
        times = np.minimum(self.slot_seconds * np.arange(slots), _TREND)
        return np.interp(np.abs(apart[:, 0] + np.outer(times, apart[:, 1])), *self.curve.T)
