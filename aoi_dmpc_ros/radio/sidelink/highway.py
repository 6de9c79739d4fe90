"""Where the stations are, and how much of a station's power reaches another."""

import math

import numpy as np

from aoi_dmpc_ros.signals import Array, IntArray

_LANES = np.array([(4.0, 30.0), (8.0, 35.0), (12.0, -35.0), (16.0, -30.0), (20.0, -25.0)])
"""The other traffic's lanes: metres beside the platoon's, and the speed in m/s."""
_CARRIER_GHZ = 5.89
_NEAREST = 3.0
"""In m. The law of path loss does not hold for less."""
_ANTENNA_HEIGHT = 1.5
"""In m, above the surroundings."""
_SHADOWING_DB = 3.0
_PER_DB = math.log(10.0) / 10.0


def path_gain(metres: Array) -> Array:
    """Return the mean share of the power that arrives.

    That is WINNER+ B1 with line of sight, and no more than in free space. Its two laws meet at the
    breakpoint, so the greater loss is the one that applies.
    """
    decades = np.log10(np.maximum(metres, _NEAREST))
    carrier = math.log10(_CARRIER_GHZ)
    free = 20.0 * decades + (32.42 + 20.0 * carrier)
    near = 22.7 * decades + (27.0 + 20.0 * carrier)
    far = 40.0 * decades + (7.56 - 34.6 * math.log10(_ANTENNA_HEIGHT) + 2.7 * carrier)
    return np.exp(-_PER_DB * np.maximum(free, np.maximum(near, far)))


def audible_range(power_dbm: float) -> float:
    """Return the distance, m, at which the mean power of a packet falls to -100 dBm, about the noise."""
    metres = np.geomspace(_NEAREST, 1e4, 1000)
    return float(np.interp(100.0 + power_dbm, -np.log(path_gain(metres)) / _PER_DB, metres))


def shadowed(power: Array, rng: np.random.Generator) -> Array:
    """Return mean powers with log-normal shadowing, drawn anew for each."""
    return power * np.exp(_SHADOWING_DB * _PER_DB * rng.standard_normal(power.shape))


class Highway:
    """A platoon, and other stations that start evenly spaced and repeat every ``length`` metres."""

    def __init__(
        self, *, vehicles: int, others: int, length: float, rng: np.random.Generator
    ) -> None:
        self.vehicles = vehicles
        self.count = vehicles + others
        self._length = length
        beside, self._speeds = np.resize(_LANES, (others, 2)).T
        self._beside = np.concatenate([np.zeros(vehicles), beside])
        places = np.linspace(0.0, length, others, endpoint=False) + rng.uniform(0.0, length)
        self._along = np.concatenate([np.zeros(vehicles), places])

    def move(self, seconds: float, platoon: Array) -> None:
        """Let the others drive on, and put the platoon's vehicles at these positions, m."""
        self._along[self.vehicles :] += seconds * self._speeds
        self._along[: self.vehicles] = platoon

    def distances(self, listeners: IntArray) -> Array:
        """Return them in m, shape (stations, listeners). Of a station's repeats, the nearest counts."""
        along = self._along[:, None] - self._along[listeners]
        laps = np.rint(along / self._length)
        laps[: self.vehicles, listeners < self.vehicles] = 0.0
        beside = self._beside[:, None] - self._beside[listeners]
        return np.sqrt((along - laps * self._length) ** 2 + beside**2)
