"""Delivery that depends on the distance between sender and receiver."""

from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.signals import Array, IntArray, Truth

_TREND = 3.0
"""Seconds for which a difference in speed is taken to last. A controller removes it soon after."""


@dataclass(frozen=True)
class Reach:
    """A curve of the chance of delivery: linear between its points, and level beyond them."""

    curve: Array
    """Rows of a distance in m and a chance, by rising distance."""
    ends: IntArray
    """Each link's two vehicles, counted from 0; shape (links, 2)."""
    step: float

    def chances(self, truth: Truth, slots: int) -> Array:
        """Return the chance at the expected distance in each slot from now, shape (slots, links)."""
        states = np.array(truth.states)
        apart = states[self.ends[:, 0]] - states[self.ends[:, 1]]
        times = np.minimum(self.step * np.arange(slots), _TREND)
        return np.interp(np.abs(apart[:, 0] + np.outer(times, apart[:, 1])), *self.curve.T)
