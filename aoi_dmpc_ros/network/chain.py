"""Follows the leader's news down the platoon, as it really travels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.network.forecast.lasting import Chain
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray, Link, Truth


@dataclass(frozen=True)
class Platoon:
    """What the network controller knows of the vehicles, beyond where they are."""

    step: float
    min_gap: float
    promising: Sequence[bool]
    """By vehicle from 0: whether it passes its room on. One that does not is the head of a chain."""


def lane_order(ahead: Sequence[int]) -> list[int]:
    """Return the vehicles of the leader's lane from the front, and then the others."""
    behind = {front: rear for rear, front in enumerate(ahead, 1) if front}
    order = [next((front for front in behind if not ahead[front - 1]), 1)]
    while behind.get(order[-1]):
        order.append(behind.pop(order[-1]))
    return order + sorted({*range(1, len(ahead) + 1)} - {*order})


class ChainWatch:
    """Keeps the chain's structure, and each link's age along it."""

    def __init__(self, pairs: tuple[Link, ...], platoon: Platoon) -> None:
        self._pairs, self._platoon = pairs, platoon
        self._receivers = np.array([pair.receiver - 1 for pair in pairs])
        self._ahead: tuple[int, ...] = ()
        self.ages: IntArray = np.ones(len(pairs), np.int64)
        """``A_i`` by link, not counting the delay of deliveries."""
        self.order: list[int] = []
        self.chain = Chain(np.full(len(pairs), -1), np.arange(len(pairs)))

    def update(self, truth: Truth, delivered: BoolArray) -> bool:
        """Take the last slot's deliveries, and return whether the order of the lane has changed."""
        upstream = self.chain.upstream
        passed_on = np.where(upstream >= 0, self.ages[upstream], 0)
        self.ages = np.where(delivered, passed_on, self.ages) + 1
        if truth.ahead == self._ahead:
            return False
        self._ahead, self.order = truth.ahead, lane_order(truth.ahead)
        index = {pair: link for link, pair in enumerate(self._pairs)}
        place = {vehicle: place for place, vehicle in enumerate(self.order)}
        self.chain = Chain(
            np.array(
                [
                    index.get(Link(truth.ahead[sender - 1], sender), -1)
                    if self._platoon.promising[sender - 1]
                    else -1
                    for sender, _ in self._pairs
                ]
            ),
            np.argsort([place[sender] for sender, _ in self._pairs], kind="stable"),
        )
        return True

    def room(self, truth: Truth) -> Array:
        """Return, by link, for how many more steps its receiver can cruise with no news.

        That is the time gaps along its chain less ``A_i``. It is exact for like vehicles.
        """
        speeds = np.array([max(state[1], 1e-3) for state in truth.states])
        spare = (truth.gaps - self._platoon.min_gap) / (speeds * self._platoon.step)
        total = np.nan_to_num(spare, nan=np.inf)[self._receivers]
        for link in self.chain.order[self.chain.upstream[self.chain.order] >= 0]:
            total[link] += total[self.chain.upstream[link]]
        return total - self.ages
