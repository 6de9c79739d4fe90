"""The least error bounds under which the shield's model allows a log.

Between any two readings, the speed can gain at most what the highest input that may be acting
gives, plus ``model`` for each second, plus twice ``speed``. Likewise for what it can lose.
A standing vehicle loses less than the model says, so gains are judged only while it moves.
"""

import math

import numpy as np
import scipy

from aoi_dmpc_ros.dead_time import acting
from aoi_dmpc_ros.fitting.actuator import SETTLING, is_known, is_moving, respond, spacing, stretches
from aoi_dmpc_ros.fitting.estimate import Response
from aoi_dmpc_ros.readers.vehicle_log import VehicleLog
from aoi_dmpc_ros.signals import Array, BoolArray

_BRIEF = 0.5
"""Speeds alone cannot tell a bad reading from a short push. An error that builds up within so many
seconds is put down to the readings, and a slower one to the model."""
_LAGS_TO_SETTLE = 7.0


def _gained(log: VehicleLog, response: Response, error: float, *, highest: bool) -> Array:
    """Return the integral of the highest or the lowest acceleration that the dead time allows."""
    commands = np.maximum(log.commands, -response.brake_limit)
    issued = list(zip(log.command_times.tolist(), commands.tolist(), strict=True))
    least = max(response.dead_time - error, 0.0)
    inputs = acting(issued, issued[0][0], least, response.dead_time + error, highest=highest)
    starts, values = np.array(inputs).T
    return respond(starts, values, response.lag, log.times)[1]


def _noise(log: VehicleLog, response: Response, usable: BoolArray) -> float:
    """Return how far a reading strays from the response and the trend of its neighbours, m/s.

    A wide ``model`` could explain part of that, but then ``speed`` would not cover the sensor.
    """
    left = log.speeds - response.at(log)[1]
    width = 2 * max(round(_BRIEF / spacing(log)), 2) + 1
    parts = [left[part] for part in stretches(usable) if part.stop - part.start >= width]
    strays = [part - scipy.signal.savgol_filter(part, width, polyorder=1) for part in parts]
    return max((float(np.abs(part).max()) for part in strays), default=0.0)


class Mismatch:
    """How a log departs from the shield's model, which has no gains and no drag."""

    def __init__(self, log: VehicleLog, response: Response, dead_time_error: float) -> None:
        self._times = log.times
        known = is_known(log, max(SETTLING, response.dead_time + _LAGS_TO_SETTLE * response.lag))
        too_fast = log.speeds - _gained(log, response, dead_time_error, highest=True)
        too_slow = _gained(log, response, dead_time_error, highest=False) - log.speeds
        self._sides = [(too_fast, stretches(known & is_moving(log))), (too_slow, stretches(known))]
        self._noise = _noise(log, response, known & is_moving(log))

    def reading_errors(self, model: float) -> Array:
        """Return the bound on ``speed``, m/s, that each reading needs beside the earlier ones."""
        needed = np.zeros(len(self._times))
        for departure, parts in self._sides:
            unexplained = departure - model * self._times
            for part in parts:
                rise = unexplained[part] - np.minimum.accumulate(unexplained[part])
                needed[part] = np.maximum(needed[part], rise / 2.0)
        return needed

    def least_bounds(self) -> tuple[float, float]:
        """Return the least ``speed`` and ``model`` that allow the log; ``speed`` covers the noise too."""

        def speed(model: float) -> float:
            return float(self.reading_errors(model).max())

        def width(model: float) -> float:
            return 2.0 * speed(model) + _BRIEF * model

        # The width is convex, and beyond this it exceeds that at 0.
        most = width(0.0) / _BRIEF + 1e-9
        model = scipy.optimize.minimize_scalar(width, bounds=(0.0, most), method="bounded").x
        return max(speed(model), self._noise), float(model)


def rounded_up(value: float) -> float:
    """Return the next multiple of 0.001 above a bound."""
    return (math.floor(1000.0 * value) + 1) / 1000.0
