"""The grid of time and frequency, and what a packet needs of it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aoi_dmpc_ros.signals import Array

ErrorCurve = tuple[tuple[float, float], ...]
"""Pairs of a ratio of signal to interference and noise, dB, and the chance of losing a packet."""

QPSK_07: ErrorCurve = (
    (0, 1.0), (2, 0.9), (4, 0.7), (6, 0.4), (8, 0.13), (10, 0.045), (12, 0.017), (14, 0.007),
    (16, 1e-3), (20, 1e-3), (20.001, 1e-4),
)  # fmt: skip
"""QPSK at a code rate of 0.7, from 3GPP R1-160284 as Gonzalez-Martín et al. use it (arXiv:1807.06508)."""
_NOISE_DBM_IN_9_MHZ = -95.0
_LEAKAGE_DB = (-23.0, -28.0, -33.0, -38.0)
"""What a subchannel leaks into the next one, into the one after that, and so on."""
NO_LEAKAGE = (-math.inf,)


def milliwatts(dbm: float) -> float:
    """Return a power that is given in dBm."""
    return float(10.0 ** (dbm / 10.0))


@dataclass(frozen=True)
class Grid:
    """One standard's resources in one reservation interval."""

    subframe_seconds: float
    """NR calls a subframe of this kind a slot, which here is the word for a whole step."""
    subchannels: int
    subchannel_mhz: float
    """The bandwidth that a subchannel's data fills."""
    ranks_by_energy: bool
    """Whether a station picks only among the quietest of the resources that are not reserved."""
    interval: float = 0.1
    """In s."""
    subchannel_bytes: int = 190
    errors: ErrorCurve = QPSK_07
    leakage_db: tuple[float, ...] = _LEAKAGE_DB

    @property
    def subframes(self) -> int:
        """How many there are in an interval."""
        return round(self.interval / self.subframe_seconds)

    @property
    def noise(self) -> float:
        """In one subchannel."""
        return milliwatts(_NOISE_DBM_IN_9_MHZ) * self.subchannel_mhz / 9.0

    @property
    def most_bytes(self) -> int:
        """The size of a packet that fills a subframe."""
        return self.subchannels * self.subchannel_bytes

    @cached_property
    def leakage(self) -> Array:
        """The power in each subchannel, for a power of 1 in each other; a symmetric matrix."""
        by_distance = 10.0 ** (np.array([0.0, *self.leakage_db]) / 10.0)
        places = np.arange(self.subchannels)
        return by_distance.take(np.abs(places[:, None] - places), mode="clip")

    def width(self, size: int) -> int:
        """Return how many subchannels a packet of ``size`` bytes fills."""
        return math.ceil(size / self.subchannel_bytes)

    def chance_of_loss(self, sinr: Array) -> Array:
        """Return it for each ratio of signal to interference and noise."""
        decibels, chances = np.array(self.errors).T
        return np.interp(10.0 * np.log10(sinr), decibels, chances)


STANDARDS = {
    "lte": Grid(subframe_seconds=1e-3, subchannels=4, subchannel_mhz=1.8, ranks_by_energy=True),
    "nr": Grid(subframe_seconds=5e-4, subchannels=5, subchannel_mhz=3.6, ranks_by_energy=False),
}
"""LTE in 10 MHz, and NR in 20 MHz with subcarriers 30 kHz apart. A subchannel has ten blocks of data."""
