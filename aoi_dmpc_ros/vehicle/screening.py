"""Keeps malformed and untimely packets away from a controller."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.signals import Packet


class Sender(NamedTuple):
    """What a sender's packets must fit."""

    state_size: int
    input_limits: Polytope


class Screen:
    """Judges the packets that reach one vehicle. It cannot tell a plausible lie from the truth."""

    def __init__(
        self, senders: Mapping[int, Sender], *, oldest_age: int, longest_plan: int, largest: float
    ) -> None:
        """Take the most that a packet's age and its plan may have in steps, and its largest number."""
        self._senders = senders
        self._newest = dict.fromkeys(senders, -1)
        self._oldest_age = oldest_age
        self._longest_plan = longest_plan
        self._largest = largest

    def objection(self, packet: Packet, step: int) -> str | None:
        """Return why a packet that arrives in ``step`` must be dropped, or None if it is accepted.

        An accepted packet is remembered, so that a repeat of it is dropped.
        """
        sender = self._senders.get(packet.sender)
        if sender is None:
            return "is not from a neighbour"
        if packet.step <= self._newest[packet.sender]:
            return "is a repeat, or out of order"
        # A neighbour can be a step ahead, while our own state for that step is on its way.
        if packet.step > step + 1:
            return "is stamped in the future"
        if packet.step < step - self._oldest_age:
            return "is late"
        plan = packet.plan
        promise = packet.promise
        inputs = sender.input_limits
        if (
            packet.state.shape != (sender.state_size,)
            or not 1 <= len(plan) <= self._longest_plan
            or len(packet.queued) > self._longest_plan
            or plan.shape[1] != inputs.dimension
            or promise.shape not in ((0, 0), (len(plan), len(inputs.bounds)))
        ):
            return "has wrong lengths"
        path = packet.promised_path
        numbers = np.concatenate(
            [packet.state, plan, promise, packet.queued, [*(path or ()), packet.drift]], axis=None
        )
        if not np.abs(numbers).max() < self._largest:
            return "holds a number that is not finite"
        sure = [plan[0], *packet.queued.reshape(-1, 1).repeat(inputs.dimension, axis=1)]
        if any((inputs.rows @ command > inputs.bounds + 1e-6).any() for command in sure):
            return "has an input beyond its sender's limits"
        if path is not None and (
            min(path.brake, path.steps) < 0.0
            or any(
                (inputs.rows[:, 0] * u > inputs.bounds + 1e-6).any()
                for u in (path.first, -path.brake)
            )
        ):
            return "promises a path beyond its sender's limits"
        self._newest[packet.sender] = packet.step
        return None
