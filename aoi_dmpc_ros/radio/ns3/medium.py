"""Carries the platoon's broadcasts over ns-3."""

import math

import numpy as np

from aoi_dmpc_ros.radio.medium import Medium, Slot
from aoi_dmpc_ros.radio.ns3.background import Background
from aoi_dmpc_ros.radio.ns3.engine import Engine
from aoi_dmpc_ros.signals import IntArray, Link

LATEST = 1.0
"""Seconds. A station drops what has waited for half as long, so no packet comes later."""


class Ns3Medium(Medium):
    """The vehicles are the engine's first stations. The background travels with them."""

    def __init__(
        self, pairs: tuple[Link, ...], slot_seconds: float, engine: Engine, background: Background
    ) -> None:
        self.states = np.zeros(len(pairs), np.int64)
        self.latest = math.ceil(LATEST / slot_seconds)
        self._links = {(pair.sender - 1, pair.receiver - 1): n for n, pair in enumerate(pairs)}
        self._slot_seconds = slot_seconds
        self._engine = engine
        self._background = background

    def carry(self, slot: Slot) -> IntArray:
        """Spread the senders evenly over the slot, by their numbers, and simulate it.

        If all began at once, all would find the channel free, and their frames would collide.
        """
        along = np.array([state[0] for state in slot.truth.states[: self._engine.watched]])
        ours = np.column_stack([along, np.zeros(len(along))])
        others = self._background.places((along.min() + along.max()) / 2.0)
        offsets = np.linspace(0.0, self._slot_seconds, len(slot.packets), endpoint=False)
        turns = np.column_stack([np.array(sorted(slot.packets)) - 1, offsets])
        beacons = self._background.beacons(self._slot_seconds) + np.array([len(ours), 0.0])
        receptions, self.load = self._engine.run(
            self._slot_seconds, np.vstack([ours, others]), np.vstack([turns, beacons])
        )
        stamps = np.full(len(self.states), -1)
        for sender, receiver, sent in receptions.tolist():
            if (link := self._links.get((sender, receiver))) is not None:
                stamps[link] = max(stamps[link], sent)
        return np.where((slot.draws < slot.caps) & (stamps >= slot.step - self.latest), stamps, -1)
