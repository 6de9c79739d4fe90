"""General linear subsystems."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.signals import Array, Command, Measurement, Truth

_NOISE = 7
"""Keeps the process noise apart from the other random numbers of a seed."""
_LARGEST = 1e100
"""A state that has run away stops here, so that the run's files still hold numbers."""


@dataclass(frozen=True)
class LinearSubsystem:
    """A subsystem with the dynamics (7), ``x+ = A x + B u``, and the limits ``rows @ X <= bounds``.

    ``X`` stacks its own state and its neighbours'. ``noise`` holds the lower and the upper corner
    of the box from which a term is drawn and added at each step, shape (2, states).
    """

    A: Array
    B: Array
    initial: Array
    neighbours: tuple[int, ...]
    rows: Array
    bounds: Array
    noise: Array


class LinearPlant:
    """Steps the subsystems, and notes how close each comes to its limits."""

    def __init__(self, systems: Sequence[LinearSubsystem], seed: int) -> None:
        self._systems = systems
        self._luck = [np.random.default_rng([seed, _NOISE, i]) for i in range(len(systems))]
        self._observe(0, tuple(system.initial for system in systems))

    def advance(self, commands: Sequence[Command]) -> list[Command]:
        """Apply one command per subsystem for a step, and return them: none is cut."""
        moves = zip(self._systems, self.truth.states, commands, self._luck, strict=True)
        states = (
            system.A @ state + system.B @ command.input + luck.uniform(*system.noise)
            for system, state, command, luck in moves
        )
        self._observe(self.truth.step + 1, tuple(x.clip(-_LARGEST, _LARGEST) for x in states))
        return list(commands)

    def unattended_input(self, index: int) -> Array:
        """Return the input of a subsystem that has no command: zero."""
        return np.zeros(self._systems[index].B.shape[1])

    def _observe(self, step: int, states: tuple[Array, ...]) -> None:
        count, room = len(states), []
        for system, own in zip(self._systems, states, strict=True):
            stacked = np.concatenate([own, *(states[name - 1] for name in system.neighbours)])
            room.append(
                (system.bounds - system.rows @ stacked).min() if len(system.rows) else math.nan
            )
        first = tuple(next(iter(system.neighbours), 0) for system in self._systems)
        self.truth = Truth(
            step, states, np.full(count, math.nan), np.array(room), first, (0,) * count
        )
        self.measurements = [Measurement(step, *pair) for pair in zip(states, first, strict=True)]
