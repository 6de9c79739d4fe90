"""What each vehicle measures of itself and of the one ahead."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from aoi_dmpc_ros.motion import Errors
from aoi_dmpc_ros.signals import Array, IntArray

_NOISE = 3
"""Keeps the sensors' noise apart from the other random numbers of a seed."""


class Sensors:
    """Each reading is off by a seeded error, uniform within ``noise``."""

    def __init__(
        self, noise: Errors, ranging: Sequence[bool], seed: int, delay: int, max_range: float
    ) -> None:
        """``ranging`` marks the vehicles with a range sensor, whose readings are ``delay`` steps old."""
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
            readings += self._noise * self._luck.uniform(-1.0, 1.0, readings.shape)
        return readings
