"""Vehicles on a road."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from aoi_dmpc_ros.motion import Body, Path, State, least_distance
from aoi_dmpc_ros.plant.actuator import Actuator
from aoi_dmpc_ros.plant.dynamics import Dynamics
from aoi_dmpc_ros.plant.lane import Lane
from aoi_dmpc_ros.plant.sensors import Sensors
from aoi_dmpc_ros.plant.strangers import ScriptedStrangers, Strangers
from aoi_dmpc_ros.signals import Array, Command, Measurement, Truth


class KinematicPlant:
    """Integrates the vehicles, each command being held for a step."""

    def __init__(
        self,
        step: float,
        bodies: Sequence[Body],
        states: list[State],
        actuators: list[Actuator],
        dynamics: Dynamics,
        lane: Lane,
        sensors: Sensors,
        strangers: Strangers | None = None,
    ) -> None:
        self.strangers = strangers
        self._step = step
        self._bodies = list(bodies)
        self._states = states
        self._actuators = actuators
        self._dynamics = dynamics
        self._lane = lane
        self._sensors = sensors
        self._lengths = np.array([body.length for body in bodies])
        self._reverses = np.array([body.reverses for body in bodies])
        self._observe(0, None, [np.zeros(0)] * len(bodies), [np.zeros((0, 0))] * len(bodies))

    def advance(self, commands: Sequence[Command]) -> list[Command]:
        """Apply one command per vehicle for a step, and return them as cut to the limits."""
        inputs, applied = [], []
        for n, actuator in enumerate(self._actuators):
            command = commands[n]
            wish: float = command.input.item(0)
            limited = actuator.limit(wish, self._states[n])
            inputs.append(actuator.take(limited))
            if limited != wish:
                command = replace(command, input=np.array([limited]))
            applied.append(command)
        self._states, paths = self._dynamics.move(self._states, inputs)
        least = self._least_gaps(paths)
        if self.strangers is not None:
            self.strangers.advance(self.truth.step + 1, self._states)
        self._lane.update(self.truth.step + 1, commands, self._states)
        held = [one.input for one in applied]
        self._observe(self.truth.step + 1, least, held, [one.backup for one in applied])
        return applied

    def unattended_input(self, index: int) -> Array:
        """Return the input of a vehicle that has no command: full braking."""
        return np.array([-self._actuators[index].full_braking])

    def _least_gaps(self, paths: list[Path]) -> Array:
        gaps = [math.nan] * len(paths)
        for n, ahead in enumerate(self._lane.ahead):
            if ahead:
                lead = least_distance(paths[ahead - 1], paths[n], 0.0, self._step)
                gaps[n] = lead - self._bodies[ahead - 1].length
        return np.fromiter(gaps, float)

    def _observe(
        self, step: int, least: Array | None, held: list[Array], backups: list[Array]
    ) -> None:
        """Measure; ``held`` has each vehicle's last input."""
        lane, strangers, sensors = self._lane, self.strangers, self._sensors
        states = np.fromiter(chain.from_iterable(self._states), float).reshape(-1, 3)
        front = np.fromiter(lane.ahead, np.int64) - 1
        gaps = np.where(front < 0, math.nan, states[front, 0] - states[:, 0] - self._lengths[front])
        ahead = None if strangers is None else strangers.ahead
        readings = sensors.read(states.copy(), front, self._lengths, self._step, ahead)
        own, (ranges, rates) = list(readings[:, :3]), readings[:, 3:].T.tolist()
        self.measurements: list[Measurement] = [
            Measurement(
                step, own[n], lane.ahead[n], lane.next_ahead[n], ranges[n], rates[n], held[n],
                backups[n], sensors.strangers[n], lane.manoeuvre[n], lane.awaits[n], lane.leads[n],
                lane.head[n], self._actuators[n].queued,
            )
            for n in range(len(own))
        ]  # fmt: skip
        accels = self._dynamics.accelerations(states)
        is_held = (states[:, 1] <= 0.0) & ~self._reverses & (accels < 0.0)
        states[:, 2] = np.where(is_held, 0.0, accels)
        least = gaps if least is None else np.fmin(least, gaps)
        self.truth = Truth(
            step,
            states,
            gaps,
            least,
            lane.ahead,
            lane.next_ahead,
            lane.awaits,
            lane.unfinished,
        )
        if strangers is not None:
            numbers, rears, _ = strangers.ahead.T
            nearer = np.where(numbers > 0.0, rears - states[:, 0], math.nan)
            self.truth = replace(
                self.truth,
                least_gaps=np.fmin(least, nearer),
                strangers=tuple(numbers.astype(int).tolist()),
                stranger_gaps=tuple(nearer.tolist()),
                others=strangers.others,
                sumo_collisions=strangers.sumo_collisions,
                sideways=strangers.sideways,
            )
        if isinstance(strangers, ScriptedStrangers):
            self.truth = replace(self.truth, stranger_collisions=strangers.collisions)
