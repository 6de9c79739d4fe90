"""Vehicles outside the platoon, which have no radio: what the plant asks of them, and scripted ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.motion import State, drive
from aoi_dmpc_ros.signals import Array, StrangerCollision
from aoi_dmpc_ros.timeline import Timeline

_ROUNDING = 1e-9
"""An overlap of fewer metres is none."""


class Strangers(Protocol):
    """The other traffic, at the start of a step."""

    ahead: Array
    """By vehicle of the platoon, the stranger directly ahead: a number of its own or 0 for none,
    the position of its rear bumper, and its speed."""
    others: Array
    """As in ``Truth``."""
    sideways: float
    """As in ``Truth``."""

    @property
    def sumo_collisions(self) -> int:
        """As in ``Truth``."""

    def advance(self, step: int, states: Sequence[State]) -> None:
        """Move on to ``step``, at which the platoon has these states."""

    def sidestep(self, side: int, states: Sequence[State]) -> bool:
        """Move the platoon a lane to the left (1) or right (-1) if there is room; return whether."""


@dataclass(frozen=True)
class Script:
    """A stranger that is in the lane from step ``start`` to before ``end``; the rest is as in ``cut_ins``."""

    start: int
    end: float
    ahead_of: int
    gap: float | None
    length: float
    speed: float | None
    accelerations: Timeline


class _Obstacle(NamedTuple):
    """What is directly ahead of a stranger: a vehicle of the platoon, or another stranger."""

    rear: float
    speed: float
    vehicle: int = 0
    stranger: int = 0


class ScriptedStrangers:
    """Strangers that do as they are told, and react to no one.

    One that runs into what is ahead of it has collided. It stays behind that, at no more than its
    speed, so the order in the lane never changes.
    """

    sumo_collisions = 0
    sideways = 0.0

    def __init__(
        self, scripts: Sequence[Script], lengths: Array, step: float, states: Sequence[State]
    ) -> None:
        self._scripts = dict(enumerate(scripts, 1))
        self._lengths = lengths
        self._step = step
        self._rears: dict[int, State] = {}
        """By number, in the order of entry. Within one gap, that is the order from the front."""
        self.collisions: tuple[StrangerCollision, ...] = ()
        """As ``Truth.stranger_collisions``."""
        self.advance(0, states)

    def advance(self, step: int, states: Sequence[State]) -> None:
        """Move on to ``step``, at which the platoon has these states."""
        before, self._rears = self._rears, {}
        for number, state in before.items():
            script = self._scripts[number]
            if step < script.end:
                accel = script.accelerations.at(step - 1) or 0.0
                _, moved = drive(state, accel, lag=0.0, start=0.0, end=self._step)
                self._place(step, number, moved, states)
        for number, script in self._scripts.items():
            if script.start == step:
                self._place(step, number, self._entry(number, states), states)
        self.ahead = np.zeros((len(states), 3))
        rows = []
        for number, (rear, speed, _) in self._rears.items():
            script = self._scripts[number]
            self.ahead[script.ahead_of - 1] = number, rear, speed
            rows.append((rear + script.length, 0.0, 0.0, script.length))
        self.others = np.reshape(sorted(rows, reverse=True), (-1, 4))

    def sidestep(self, side: int, states: Sequence[State]) -> bool:
        """Return False, since this road has one lane."""
        return False

    def _obstacle(self, vehicle: int, states: Sequence[State]) -> _Obstacle:
        """Return the last thing so far that is directly ahead of a vehicle of the platoon."""
        for number, (rear, speed, _) in reversed(self._rears.items()):
            if self._scripts[number].ahead_of == vehicle:
                return _Obstacle(rear, speed, stranger=number)
        if vehicle == 1:
            return _Obstacle(math.inf, math.inf)
        front, speed, _ = states[vehicle - 2]
        return _Obstacle(front - float(self._lengths[vehicle - 2]), speed, vehicle=vehicle - 1)

    def _place(self, step: int, number: int, state: State, states: Sequence[State]) -> None:
        """Put a stranger's rear into this state, or as near to it as what is ahead allows."""
        script = self._scripts[number]
        obstacle = self._obstacle(script.ahead_of, states)
        rear, speed, accel = state
        foremost = obstacle.rear - script.length
        if rear > foremost + _ROUNDING:
            rear, speed = foremost, min(speed, obstacle.speed)
            parties = number, obstacle.vehicle, obstacle.stranger
            if all(earlier[1:] != parties for earlier in self.collisions):
                self.collisions += (StrangerCollision(step, *parties),)
        self._rears[number] = rear, speed, accel

    def _entry(self, number: int, states: Sequence[State]) -> State:
        script = self._scripts[number]
        front, speed, _ = states[script.ahead_of - 1]
        space = self._obstacle(script.ahead_of, states).rear - front
        if script.gap is not None and script.gap > space:
            raise InputError(
                f"cut_ins[{number - 1}]: does not fit into the {space:.1f} m ahead of vehicle "
                f"{script.ahead_of} at that time; shorten its gap, or set controller.time_gap"
            )
        gap = (space - script.length) / 2.0 if script.gap is None else script.gap
        return front + gap, speed if script.speed is None else script.speed, 0.0
