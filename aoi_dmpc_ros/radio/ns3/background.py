"""The stations of the other traffic, which only load the channel."""

import numpy as np

from aoi_dmpc_ros.signals import Array

_LANES = np.array([-4.0, 4.0, 8.0])
"""Metres beside the platoon's lane."""
_WANDER = 0.05
"""The time between beacons varies by this share, or the same two would collide for ever."""


def audible_range(power_dbm: float) -> float:
    """Return the distance, m, at which the mean power of a frame falls to the noise of -95 dBm."""
    return float(10.0 ** ((power_dbm + 95.0 - 9.64) / 40.0))


class Background:
    """Evenly spaced stations along a stretch of road, each sending beacons from a random phase."""

    def __init__(self, per_km: float, beacons_hz: float, length: float, seed: int) -> None:
        self.count = round(per_km * length / 1000.0)
        self._spacing = 1000.0 / (per_km or 1.0)
        self._period = 1.0 / beacons_hz
        self._rng = np.random.default_rng([seed, 3])
        self._due = self._period * self._rng.random(self.count)

    def places(self, middle: float) -> Array:
        """Return each station's (x, y), m, when the stretch is centred on ``middle``."""
        along = self._spacing * (np.arange(self.count) - (self.count - 1) / 2.0)
        return np.column_stack([middle + along, np.resize(_LANES, self.count)])

    def beacons(self, seconds: float) -> Array:
        """Return the beacons of the next slot, as rows of (station, seconds into the slot)."""
        rows = [np.zeros((0, 2))]
        while len(due := np.flatnonzero(self._due < seconds)):
            rows.append(np.column_stack([due, self._due[due]]))
            self._due[due] += self._period * self._rng.uniform(1 - _WANDER, 1 + _WANDER, len(due))
        self._due -= seconds
        return np.vstack(rows)
