"""Finds lag, dead time and the brakes' limit by least squares on the speed.

Drag and slopes change slowly. So the log is cut into short windows, and each has a starting speed
and a constant disturbance of its own. What is left is the answer to changes of the command.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.fitting.actuator import (
    SETTLING,
    is_known,
    is_moving,
    respond,
    spacing,
    stretches,
)
from aoi_dmpc_ros.readers.vehicle_log import VehicleLog
from aoi_dmpc_ros.signals import Array

MAX_DELAY = 2.0
"""The longest lag and dead time that are tried, s. A scenario allows no longer dead time."""
_WINDOW = 4.0
"""Seconds: several times a vehicle's lag, and short against a hill."""
_FEWEST_IN_WINDOW = 4
_FEWEST_READINGS = 20
_SIGMAS = 3.0
"""Two fits differ if one is worse by this many standard errors."""
_FINEST_READING = 1e-3
"""No speed is trusted further than this, m/s."""
_PULL = 0.05
"""In m/s. It draws a gain to 1 where the log says nothing of it."""
_FREE_GAINS = {"drive_gain": (-10.0, 10.0), "brake_gain": (-10.0, 10.0)}
_FREE_LAG = {"lag": (0.0, MAX_DELAY)}
_FREE_DEAD_TIME = {"dead_time": (0.0, MAX_DELAY)}


@dataclass(frozen=True)
class Response:
    """How a vehicle answers its commands. Times are in s."""

    lag: float
    dead_time: float
    brake_limit: float = math.inf
    """Commands that brake harder than this, m/s^2, add nothing."""
    drive_gain: float = 1.0
    brake_gain: float = 1.0
    """The shares of a command that arrive. The shield's model has none, but they would bias the lag."""

    def at(self, log: VehicleLog) -> tuple[Array, Array]:
        """Return the actuator's acceleration at each reading, and its integral."""
        gains = np.where(log.commands > 0.0, self.drive_gain, self.brake_gain)
        inputs = gains * np.maximum(log.commands, -self.brake_limit)
        return respond(log.command_times + self.dead_time, inputs, self.lag, log.times)


class _Problem:
    """The windows of a log, in two sets that overlap by half so that no change falls between them."""

    def __init__(self, log: VehicleLog) -> None:
        self._log = log
        width = max(_WINDOW, 2 * _FEWEST_IN_WINDOW * spacing(log))
        windows = []
        for stretch in stretches(is_known(log) & is_moving(log)):
            rows = np.arange(stretch.start, stretch.stop)
            place = (log.times[rows] - log.times[rows[0]]) / width
            for shift in (0.0, 0.5):
                windows += np.split(rows, np.flatnonzero(np.diff(np.floor(place + shift))) + 1)
        windows = [rows for rows in windows if len(rows) >= _FEWEST_IN_WINDOW]
        sizes = [len(rows) for rows in windows]
        if sum(sizes) < 2 * _FEWEST_READINGS:
            raise InputError(
                f"has fewer than {_FEWEST_READINGS} speeds of a moving vehicle, "
                f"apart from those of its first {SETTLING:g} s"
            )
        self.rows = np.concatenate(windows)
        self._window = np.repeat(np.arange(len(windows)), sizes)
        self._sizes = np.array(sizes)
        self._offsets = log.times[self.rows] - self._mean(log.times[self.rows])
        self._spreads = self._mean(self._offsets**2)

    def _mean(self, values: Array) -> Array:
        return (np.bincount(self._window, values) / self._sizes)[self._window]

    def residuals(self, response: Response) -> Array:
        """Return what is left of the speeds, m/s, beyond the response and a line in each window."""
        left = (self._log.speeds - response.at(self._log)[1])[self.rows]
        left -= self._mean(left)
        return left - self._offsets * self._mean(left * self._offsets) / self._spreads

    def cost(self, response: Response) -> float:
        """Return the sum of the squared residuals."""
        return float(np.sum(self.residuals(response) ** 2))

    def tolerance(self, response: Response) -> float:
        """Return by how much a cost must exceed that of ``response`` to be surely worse.

        Residuals that resemble their neighbours count as fewer, and each reading is in two windows.
        """
        left = self.residuals(response)
        cost = left @ left + len(left) * _FINEST_READING**2
        alike = max(float(left[1:] @ left[:-1] / cost), 0.0)
        independent = max(len(left) * (1.0 - alike) / (1.0 + alike), len(self._sizes)) / 2.0
        return float(_SIGMAS**2 * cost / independent)

    def improved(self, start: Response, free: dict[str, tuple[float, float]]) -> Response:
        """Return the best response that differs from ``start`` only within the ``free`` ranges."""

        def response(values: Array) -> Response:
            return replace(start, **dict(zip(free, values.tolist(), strict=True)))

        def errors(values: Array) -> Array:
            tried = response(values)
            pulls = _PULL * (np.array([tried.drive_gain, tried.brake_gain]) - 1.0)
            return np.append(self.residuals(tried), pulls)

        lower, upper = np.array(list(free.values())).T
        first = np.clip([getattr(start, name) for name in free], lower, upper)
        found = scipy.optimize.least_squares(
            errors, first, bounds=(lower, upper), ftol=1e-5, xtol=1e-6, max_nfev=50
        )
        return response(found.x)


def _dead_time_error(
    problem: _Problem, best: Response, others: dict[str, tuple[float, float]]
) -> float:
    """Return how far the dead time can move before no choice of the ``others`` fits as well, s."""
    worse = problem.cost(best) + problem.tolerance(best)

    def fits(shift: float) -> bool:
        dead_time = best.dead_time + shift
        if not 0.0 <= dead_time <= MAX_DELAY:
            return False
        start = replace(best, dead_time=dead_time, lag=max(best.lag - shift, 0.01))
        return problem.cost(problem.improved(start, others)) < worse

    error = 0.001
    while fits(error) or fits(-error):
        error *= 1.5
    return min(error, MAX_DELAY)


def estimate(log: VehicleLog) -> tuple[Response, float]:
    """Return the response that fits best, and by how many seconds its dead time may be off."""
    if len(log.times) < _FEWEST_READINGS or len(log.commands) < 2:
        raise InputError(f"has fewer than {_FEWEST_READINGS} speeds or fewer than two commands")
    problem = _Problem(log)
    held = np.searchsorted(log.command_times, log.times[problem.rows], side="right") - 1
    commands = log.commands[held]
    if np.ptp(commands) < 1e-3:
        raise InputError(
            "the command does not change while the vehicle moves, apart from the first "
            f"{SETTLING:g} s, so the log cannot tell lag, dead time or brakes; drive in steps"
        )
    free = _FREE_GAINS | _FREE_LAG | _FREE_DEAD_TIME
    starts = [
        Response(lag=0.3, dead_time=time, drive_gain=sign, brake_gain=sign)
        for time in np.arange(0.05, MAX_DELAY, 0.2).tolist()
        for sign in (1.0, -1.0)  # Or else commands of the wrong sign would pass for late ones.
    ]
    best = problem.improved(min(starts, key=problem.cost), free)
    if (hardest := -float(commands.min())) > 0.0:
        limit = {"brake_limit": (0.0, hardest)}
        limits = np.geomspace(0.05 * hardest, 0.95 * hardest, 12).tolist()
        starts = [replace(best, brake_limit=one, brake_gain=1.0) for one in limits]
        limited = problem.improved(min(starts, key=problem.cost), free | limit)
        if problem.cost(limited) + problem.tolerance(limited) < problem.cost(best):
            best = limited
            free |= limit
    deaf = replace(best, drive_gain=0.0, brake_gain=0.0)
    # Noise alone would gain one tolerance now and then, since several numbers were free.
    if problem.cost(deaf) < problem.cost(best) + 3.0 * problem.tolerance(best):
        raise InputError(
            "the speed does not answer the command by more than its noise, so the log cannot tell "
            "lag, dead time or brakes; drive in larger steps, or check --column"
        )
    del free["dead_time"]
    return best, _dead_time_error(problem, best, free)
