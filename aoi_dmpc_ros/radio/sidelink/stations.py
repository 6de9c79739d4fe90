"""Every station's resource, and for how long it keeps one: semi-persistent scheduling."""

from collections import deque

import numpy as np

from aoi_dmpc_ros.links.grants import Resource
from aoi_dmpc_ros.radio.sidelink.air import Air
from aoi_dmpc_ros.radio.sidelink.grid import Grid, milliwatts
from aoi_dmpc_ros.radio.sidelink.highway import Highway, path_gain, shadowed
from aoi_dmpc_ros.radio.sidelink.sensing import pick
from aoi_dmpc_ros.signals import Array, IntArray

_SENSING = 1.0
"""Seconds for which a station remembers what it has sensed."""
_COUNTER = (5, 15)
"""The fewest and the most packets for which a resource is taken, at an interval of 0.1 s."""
_AT_ONCE = 64
"""So many stations sense together, which bounds the memory."""


class Stations:
    """Each interval calls ``prepare``, then ``air``, then ``finish``.

    What a station has sensed is worked out only when it picks, from the packets of the last
    second. Shadowing is independent between listeners, so it can be drawn that late.
    """

    def __init__(
        self,
        grid: Grid,
        highway: Highway,
        *,
        keep: float,
        power_dbm: float,
        rng: np.random.Generator,
    ) -> None:
        """Take the chance to ``keep`` a resource when its counter runs out."""
        self.grid = grid
        self.highway = highway
        self._keep = keep
        self._power = milliwatts(power_dbm)
        self._rng = rng
        self._past: deque[Air] = deque(maxlen=round(_SENSING / grid.interval))
        self._subframes = np.zeros(highway.count, np.int64)
        self._subchannels = np.zeros(highway.count, np.int64)
        self._widths = np.zeros(highway.count, np.int64)
        """Of the packets of this interval."""
        self._room = np.zeros(highway.count, np.int64)
        """The subchannels that each station's resource has, or 0 if it has none."""
        self._packets_left = np.zeros(highway.count, np.int64)
        self._is_granted = np.zeros(highway.count, bool)
        self._intervals = 0
        self._last_sent = np.full((highway.count, grid.subframes), -1)
        """By station and subframe, the last interval in which it sent there."""

    def power_at(self, listeners: IntArray) -> Array:
        """Return what arrives of a packet of each station, shape (stations, listeners)."""
        return shadowed(self._mean_power_at(listeners), self._rng)

    def prepare(self, widths: IntArray) -> None:
        """Take the subchannels that each station's packet fills, and let those pick that must."""
        self._widths = widths
        must_pick = (widths > self._room) & ~self._is_granted
        for width in sorted(set(widths[must_pick].tolist())):
            picking = np.flatnonzero(must_pick & (widths == width))
            for first in range(0, len(picking), _AT_ONCE):
                self._pick(picking[first : first + _AT_ONCE], width)

    def obey(self, station: int, grant: Resource) -> None:
        """Use a granted resource from now on."""
        self._is_granted[station] = True
        self._subframes[station], self._subchannels[station] = grant

    def release(self, station: int, *, shun: int | None) -> None:
        """Pick for itself from now on: anew if it had a grant, or is in the subframe to ``shun``."""
        if self._is_granted[station] or self._subframes[station] == shun:
            self._room[station] = 0
        self._is_granted[station] = False

    def air(self) -> Air:
        """Return this interval's packets, as the stations' resources now stand."""
        return Air(
            self.grid,
            subframes=self._subframes.copy(),
            subchannels=np.minimum(self._subchannels, self.grid.subchannels - self._widths),
            widths=self._widths,
            reserves=self._is_granted | (self._packets_left > 1),
        )

    def finish(self, air: Air) -> None:
        """Count the packets that were sent."""
        self._past.append(air)
        senders = np.flatnonzero(air.widths)
        self._last_sent[senders, air.subframes[senders]] = self._intervals
        self._intervals += 1
        self._packets_left[senders] -= 1
        self._room[self._packets_left <= 0] = 0

    def _mean_power_at(self, listeners: IntArray) -> Array:
        power = self._power * path_gain(self.highway.distances(listeners))
        # A station gets nothing of its own packet, short of the 0 that has no value in dB.
        power[listeners, np.arange(len(listeners))] *= np.finfo(float).eps
        return power

    def _stays(self, count: int) -> IntArray:
        """Return for how many packets new resources will be used, with all the times they are kept."""
        fewest, most = (packets * round(0.1 / self.grid.interval) for packets in _COUNTER)
        ends = self._rng.geometric(1.0 - self._keep, count).cumsum()
        counters = self._rng.integers(fewest, most + 1, ends[-1])
        return np.add.reduceat(counters, np.append(0, ends[:-1]))

    def _pick(self, stations: IntArray, width: int) -> None:
        grid = self.grid
        mean = self._mean_power_at(stations)
        reserved = np.zeros((len(stations), grid.subframes, grid.subchannels))
        energy = None
        if self._past:
            reserved = self._past[-1].reserved(shadowed(mean, self._rng), stations)
            if grid.ranks_by_energy:
                energy = np.sum([air.energy(shadowed(mean, self._rng)) for air in self._past], 0)
        unheard = self._last_sent[stations] >= self._intervals - len(self._past)
        self._subframes[stations], self._subchannels[stations] = pick(
            width, reserved=reserved, energy=energy, unheard=unheard, rng=self._rng
        )
        self._room[stations] = width
        self._packets_left[stations] = self._stays(len(stations))
