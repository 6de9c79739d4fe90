"""General linear subsystems."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.signals import Array, Command, Measurement, Truth


@dataclass(frozen=True)
class Unit:
    """``x+ = A x + B u``, and limits ``rows @ X <= bounds`` on its own and its neighbours' states."""

    A: Array
    B: Array
    initial: Array
    neighbours: tuple[int, ...]
    rows: Array
    bounds: Array


class LinearPlant:
    """Steps the subsystems, and notes how close each comes to its limits."""

    def __init__(self, units: Sequence[Unit]) -> None:
        self._units = units
        self._observe(0, tuple(unit.initial for unit in units))

    def advance(self, commands: Sequence[Command]) -> None:
        """Apply one command per subsystem for a step."""
        moves = zip(self._units, self.truth.states, commands, strict=True)
        self._observe(
            self.truth.step + 1, tuple(u.A @ state + u.B @ c.input for u, state, c in moves)
        )

    def unattended_input(self, index: int) -> Array:
        """Return zero."""
        return np.zeros(self._units[index].B.shape[1])

    def _observe(self, step: int, states: tuple[Array, ...]) -> None:
        count, room = len(states), []
        for unit, own in zip(self._units, states, strict=True):
            stacked = np.concatenate([own, *(states[name - 1] for name in unit.neighbours)])
            room.append((unit.bounds - unit.rows @ stacked).min() if len(unit.rows) else math.nan)
        first = tuple(next(iter(unit.neighbours), 0) for unit in self._units)
        self.truth = Truth(
            step, states, np.full(count, math.nan), np.array(room), first, (0,) * count
        )
        self.measurements = [Measurement(step, *pair) for pair in zip(states, first, strict=True)]
