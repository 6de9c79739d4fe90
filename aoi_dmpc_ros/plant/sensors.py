"""What each vehicle measures of itself and of the one ahead."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from aoi_dmpc_ros.motion import Errors
from aoi_dmpc_ros.signals import Array, IntArray

_NOISE = 3
"""Keeps the sensors' noise apart from the other random numbers of a seed."""


class Jump(NamedTuple):
    """From a step on, the measured position of a vehicle, by number, is off by so many metres more."""

    step: int
    vehicle: int
    by: float


class Sensors:
    """Each reading is off by a seeded error, uniform within ``noise``."""

    def __init__(
        self,
        noise: Errors,
        ranging: Sequence[bool],
        *,
        seed: int,
        delay: int,
        max_range: float,
        correlation_time: float = 0.0,
        jumps: Sequence[Jump] = (),
    ) -> None:
        """``ranging`` marks the vehicles with a range sensor, whose readings are ``delay`` steps old."""
        self._correlation_time = correlation_time
        self._drift: Array | None = None
        self._jumps = jumps
        self._steps = 0
        self._noise = np.array(
            [noise.position, noise.speed, noise.accel, noise.range, noise.range_rate]
        )
        self._ranging = np.array(ranging)
        self._max_range = max_range
        self._luck = np.random.default_rng([seed, _NOISE])
        self._past: deque[tuple[Array, Array | None]] = deque(maxlen=delay + 1)
        self.strangers = [0] * len(ranging)
        """By vehicle, the stranger that the last reading was of, or 0."""

    def read(
        self,
        states: Array,
        front: IntArray,
        lengths: Array,
        step: float,
        strangers: Array | None = None,
    ) -> Array:
        """Return position, speed, acceleration, gap and relative speed, shape (vehicles, 5).

        Call this once a step. Before the first, all vehicles are taken to have cruised.
        ``front`` has the index of each vehicle's predecessor, or -1.
        ``strangers`` are as in ``Strangers.ahead``, and hide the predecessors.
        """
        if not self._past:
            motion = states[:, 1:2] * (step, 0.0, 0.0)
            theirs = 0.0 if strangers is None else strangers[:, 2:] * (0.0, step, 0.0)
            self._past.extend(
                (states - n * motion, None if strangers is None else strangers - n * theirs)
                for n in range((self._past.maxlen or 1) - 1, 0, -1)
            )
        self._past.append((states, strangers))
        then, strangers = self._past[0]
        ranges = then[front, :2] - then[:, :2]
        ranges[:, 0] -= lengths[front]
        blind = (front < 0) | ~self._ranging
        if strangers is not None:
            hides = (strangers[:, 0] > 0.0) & self._ranging
            ranges[hides] = (strangers[:, 1:] - then[:, :2])[hides]
            blind &= ~hides
            seen = hides & (ranges[:, 0] <= self._max_range)
            self.strangers = np.where(seen, strangers[:, 0], 0).astype(int).tolist()
        ranges[ranges[:, 0] > self._max_range] = math.inf, math.nan
        ranges[blind] = math.nan
        readings = np.hstack([states, ranges])
        if self._noise.any():
            readings += self._noise * self._errors(readings.shape, step)
        for jump in self._jumps:
            if jump.step <= self._steps:
                readings[jump.vehicle - 1, 0] += jump.by
        self._steps += 1
        return readings

    def _errors(self, shape: tuple[int, ...], step: float) -> Array:
        """Return the next errors as shares of their bounds, each uniform from -1 to 1.

        Those that drift are a Gauss-Markov process, mapped by its own distribution function.
        """
        if not self._correlation_time:
            return self._luck.uniform(-1.0, 1.0, shape)
        drift = self._luck.standard_normal(shape)
        if self._drift is not None:
            kept = math.exp(-step / self._correlation_time)
            drift = kept * self._drift + math.sqrt(1.0 - kept**2) * drift
        self._drift = drift
        return np.asarray(scipy.special.erf(drift / math.sqrt(2.0)))
