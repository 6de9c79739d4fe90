"""Carries the platoon's broadcasts over the sidelink."""

import numpy as np

from aoi_dmpc_ros.errors import PlatoonError
from aoi_dmpc_ros.links.grants import Granter
from aoi_dmpc_ros.radio.medium import Medium, Slot
from aoi_dmpc_ros.radio.sidelink.air import Air
from aoi_dmpc_ros.radio.sidelink.grid import milliwatts
from aoi_dmpc_ros.radio.sidelink.signalling import Signalling
from aoi_dmpc_ros.radio.sidelink.size import packet_bytes
from aoi_dmpc_ros.radio.sidelink.stations import Stations
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray, Link

_BUSY = milliwatts(-94.0)
"""A resource with more power counts towards the load."""
_WARM_UP = 10.0
"""Seconds for which all stations send before the run, since they would not all pick at one moment."""


class SidelinkMedium(Medium):
    """With no ``granter``, each vehicle picks its resources as the other stations do."""

    def __init__(
        self,
        pairs: tuple[Link, ...],
        stations: Stations,
        *,
        background_bytes: int,
        granter: Granter | None,
        rng: np.random.Generator,
    ) -> None:
        self.states = np.zeros(len(pairs), np.int64)
        self._stations = stations
        self._signalling = None if granter is None else Signalling(granter, stations)
        self._rng = rng
        self._vehicles = np.arange(stations.highway.vehicles)
        self._ends = np.array(pairs, np.int64).reshape(-1, 2) - 1
        others = stations.highway.count - len(self._vehicles)
        self._background_widths = np.full(others, stations.grid.width(background_bytes))
        self._is_warm = False

    def carry(self, slot: Slot) -> IntArray:
        """Simulate one reservation interval."""
        stations = self._stations
        signalling = self._signalling
        positions = np.array([state[0] for state in slot.truth.states])
        widths = np.concatenate([self._widths(slot), self._background_widths])
        if not self._is_warm:
            self._warm_up(positions, widths)
        stations.highway.move(stations.grid.interval, positions)
        if signalling is not None:
            signalling.begin(slot.step, slot.truth.ahead)
        stations.prepare(widths)
        power = stations.power_at(self._vehicles)
        draws, caps = self._by_pair(slot)

        def decoded(air: Air) -> BoolArray:
            return draws < np.minimum(air.chances(power, self._vehicles, self._vehicles), caps)

        if signalling is None:
            air = stations.air()
            hears = decoded(air)
        else:
            air, hears = signalling.exchange(decoded)
        energy = air.energy(power)
        self.load = float(np.mean(energy > _BUSY))
        if signalling is not None:
            signalling.sense(air, energy)
        stations.finish(air)
        return np.where(slot.sent & hears[tuple(self._ends.T)], slot.step, -1)

    def _warm_up(self, positions: Array, widths: IntArray) -> None:
        stations = self._stations
        for _ in range(round(_WARM_UP / stations.grid.interval)):
            stations.highway.move(stations.grid.interval, positions)
            stations.prepare(widths)
            stations.finish(stations.air())
        if self._signalling is not None:
            air = stations.air()
            self._signalling.sense(air, air.energy(stations.power_at(self._vehicles)))
        self._is_warm = True

    def _widths(self, slot: Slot) -> IntArray:
        """Return the subchannels that each vehicle fills. Signalling is sent even without a packet."""
        grid = self._stations.grid
        sizes = np.full(len(self._vehicles), self._signalling.bytes if self._signalling else 0)
        for sender, packet in slot.packets.items():
            sizes[sender - 1] += packet_bytes(packet)
        if sizes.max() > grid.most_bytes:
            raise PlatoonError(
                f"network.sidelink: a packet of vehicle {sizes.argmax() + 1} has {sizes.max():,} "
                f"bytes, and a subframe holds {grid.most_bytes}; lower controller.horizon"
                + (" or vehicles.count" if self._signalling else "")
            )
        return np.array([grid.width(size) for size in sizes.tolist()])

    def _by_pair(self, slot: Slot) -> tuple[Array, Array]:
        """Return the random numbers and the outages' caps, by sender and listener.

        Outages are given by link. One that hits all of a vehicle's links hits its signalling too.
        """
        count = len(self._vehicles)
        draws = self._rng.random((count, count))
        draws[tuple(self._ends.T)] = slot.draws
        by_vehicle = np.zeros(count)
        np.maximum.at(by_vehicle, self._ends, slot.caps[:, None])
        caps = np.minimum.outer(by_vehicle, by_vehicle)
        caps[tuple(self._ends.T)] = slot.caps
        return draws, caps
