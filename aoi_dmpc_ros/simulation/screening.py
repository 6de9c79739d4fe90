"""Keeps malformed and untimely packets away from a controller."""

import numpy as np

from aoi_dmpc_ros.scenario.fields import LARGEST, MAX_HORIZON, first_step
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Packet
from aoi_dmpc_ros.simulation.assembly.tube import linear_model

_LATEST = 1.0
"""Seconds that a packet may take beyond the scenario's delay."""
_FARTHEST = 1e3 * LARGEST


class Screen:
    """Judges the packets that reach one vehicle. It cannot tell a plausible lie from the truth."""

    def __init__(self, scenario: Scenario, number: int) -> None:
        self._models = {name: linear_model(scenario, name) for name in scenario.senders(number)}
        self._newest = dict.fromkeys(self._models, -1)
        self._oldest_age = (
            1
            + first_step(scenario.network.delay, scenario.step)
            + first_step(scenario.network.jitter, scenario.step)
            + first_step(_LATEST, scenario.step)
        )
        self._state_size = scenario.state_size

    def objection(self, packet: Packet, step: int) -> str | None:
        """Return why a packet that arrives in ``step`` must be dropped, or None if it is accepted.

        An accepted packet is remembered, so that a repeat of it is dropped.
        """
        model = self._models.get(packet.sender)
        if model is None:
            return "is not from a neighbour"
        if packet.step <= self._newest[packet.sender]:
            return "is a repeat, or out of order"
        # A neighbour can be a step ahead, while our own state for that step is on its way.
        if packet.step > step + 1:
            return "is stamped in the future"
        if packet.step < step - self._oldest_age:
            return "is late"
        plan, promise, inputs = packet.plan, packet.promise, model.inputs
        if (
            packet.state.shape != (self._state_size(packet.sender),)
            or not 1 <= len(plan) <= 10 * MAX_HORIZON
            or plan.shape[1] != inputs.dimension
            or promise.shape not in ((0, 0), (len(plan), len(inputs.bounds)))
        ):
            return "has wrong lengths"
        path = packet.promised_path
        numbers = np.concatenate(
            [packet.state, plan, promise, [*(path or ()), packet.drift]], axis=None
        )
        if not np.abs(numbers).max() < _FARTHEST:
            return "holds a number that is not finite"
        if (inputs.rows @ plan[0] > inputs.bounds + 1e-6).any():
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
