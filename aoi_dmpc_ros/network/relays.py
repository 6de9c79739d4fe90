"""Follows the leader's news down the platoon, as one vehicle relays it to the next."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.network.fleet import FleetReport
from aoi_dmpc_ros.network.forecast.lasting import Relays
from aoi_dmpc_ros.signals.common import Array, BoolArray, IntArray, Link

_CREEPING = 1e-3
"""In m/s. A vehicle at rest counts as this fast, which keeps its time gap finite."""


@dataclass(frozen=True)
class Platoon:
    """What the network controller knows of the vehicles before they report anything."""

    slot_seconds: float
    min_gap: float
    relaying: Sequence[bool]
    """By vehicle from 0: whether its promises pass its room on. One that does not is a *head*."""


def lane_order(predecessors: Sequence[int]) -> list[int]:
    """Return the vehicles of the leader's lane from the front, and then the others."""
    behind = {front: rear for rear, front in enumerate(predecessors, 1) if front}
    order = [next((front for front in behind if not predecessors[front - 1]), 1)]
    while behind.get(order[-1]):
        order.append(behind.pop(order[-1]))
    return order + sorted({*range(1, len(predecessors) + 1)} - {*order})


class RelayWatch:
    """Keeps track of who relays whose news, and of how old that news is."""

    def __init__(self, pairs: tuple[Link, ...], platoon: Platoon) -> None:
        self._pairs = pairs
        self._platoon = platoon
        self._receivers = np.array([pair.receiver - 1 for pair in pairs])
        self._predecessors: tuple[int, ...] = ()
        self._ages: IntArray = np.ones(len(pairs), np.int64)
        """By link: the age of its receiver's news of the head, without the delay of deliveries."""
        self.order: list[int] = []
        self.relays = Relays(np.full(len(pairs), -1), np.arange(len(pairs)))

    def update(self, fleet: FleetReport, delivered: BoolArray) -> bool:
        """Take the last slot's deliveries, and return whether the order of the lane has changed."""
        upstream = self.relays.upstream
        passed_on = np.where(upstream >= 0, self._ages[upstream], 0)
        self._ages = np.where(delivered, passed_on, self._ages) + 1
        if fleet.predecessors == self._predecessors:
            return False
        self._predecessors = fleet.predecessors
        self.order = lane_order(fleet.predecessors)
        index = {pair: link for link, pair in enumerate(self._pairs)}
        place = {vehicle: place for place, vehicle in enumerate(self.order)}
        upstream = np.full(len(self._pairs), -1)
        for link, (sender, _) in enumerate(self._pairs):
            if self._platoon.relaying[sender - 1]:
                upstream[link] = index.get(Link(fleet.predecessors[sender - 1], sender), -1)
        order = np.argsort([place[sender] for sender, _ in self._pairs], kind="stable")
        self.relays = Relays(upstream, order)
        return True

    def room(self, fleet: FleetReport) -> Array:
        """Return, by link, for how many more steps its receiver can cruise with no news.

        That is the sum of the time gaps up to its head, less the age of its news of that head. It
        is exact for like vehicles.
        """
        speeds = np.array([max(state[1], _CREEPING) for state in fleet.states])
        spare = (fleet.gaps - self._platoon.min_gap) / (speeds * self._platoon.slot_seconds)
        return self.relays.summed(np.nan_to_num(spare, nan=np.inf)[self._receivers]) - self._ages
