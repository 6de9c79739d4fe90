"""Estimates for comfort. The shield does not use them: it keeps its bounds."""

from functools import lru_cache
from typing import Final

import numpy as np
import scipy

from aoi_dmpc_ros.control.road.disturbance import Disturbance
from aoi_dmpc_ros.control.road.foresight import driven, foreseen
from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.motion import Body, Errors, Piece, State
from aoi_dmpc_ros.safety.own_state import OwnState
from aoi_dmpc_ros.signals import Array, Measurement

LEAST_NOISE: Final = 1e-3
"""Added to each error bound, in SI units, so that a filter exists for exact readings too."""
_WANDER: Final = 0.01
"""By how much a vehicle's speed leaves the model's within a second, m/s, as a standard deviation.
The same, in m/s^2, goes for its acceleration. Less is calmer, and slower to notice a surprise."""
_MOST_STEPS: Final = 50
"""Readings that lie further apart are weighed as if they lay this far."""


def lagged_model(lag: float, period: float) -> tuple[Array, Array]:
    """Return ``A`` and ``B`` of position, speed and acceleration over a step."""
    columns = np.array([Piece(0.0, p, v, a, u, lag).at(period) for p, v, a, u in np.eye(4)]).T
    return columns[:, :3], columns[:, 3:]


@lru_cache(maxsize=1024)
def _gains(lag: float, seconds: float, bounds: State) -> list[float]:
    """Return the steady Kalman gain, row by row, for readings that lie so many seconds apart."""
    A, _ = lagged_model(lag, seconds)
    t = seconds
    Q = _WANDER**2 * np.array([[t**3 / 3.0, t**2 / 2.0, 0.0], [t**2 / 2.0, t, 0.0], [0.0, 0.0, t]])
    R = np.diag((np.array(bounds) + LEAST_NOISE) ** 2 / 3.0)
    predicted = scipy.linalg.solve_discrete_are(A.T, np.eye(3), Q, R)
    gains: list[float] = (predicted @ np.linalg.inv(predicted + R)).ravel().tolist()
    return gains


def is_noisy(errors: Errors) -> bool:
    """Return whether a vehicle's reading of its own state can be off."""
    return errors.position > 0.0 or errors.speed > 0.0 or errors.accel > 0.0


def estimate(expected: State, read: State, *, steps: int, body: Body, settings: Settings) -> State:
    """Weigh a foreseen reading against what was ``expected`` from the last one, so many ``steps`` before.

    The result is within the error bounds of the reading. So an exact reading is taken as it is, and
    smoothing cannot hide more of a real change than noise could.
    """
    errors = settings.errors
    if not is_noisy(errors):
        return read
    # Over the dead time, each error adds to its integral.
    speed_error = errors.speed + errors.accel * body.dead_time
    position_error = errors.position + speed_error * body.dead_time
    bounds = position_error, speed_error, errors.accel
    gains = _gains(body.lag, min(steps, _MOST_STEPS) * settings.period, bounds)
    further = read[0] - expected[0]
    faster = read[1] - expected[1]
    harder = read[2] - expected[2]
    position = expected[0] + gains[0] * further + gains[1] * faster + gains[2] * harder
    speed = expected[1] + gains[3] * further + gains[4] * faster + gains[5] * harder
    accel = expected[2] + gains[6] * further + gains[7] * faster + gains[8] * harder
    return (
        _near(position, read[0], position_error),
        max(_near(speed, read[1], speed_error), 0.0),
        _near(accel, read[2], errors.accel),
    )


def _near(value: float, middle: float, bound: float) -> float:
    return min(max(value, middle - bound), middle + bound)


class OwnEstimate:
    """A vehicle's own foreseen state. Call :meth:`update` in each step, after the shield has observed."""

    def __init__(
        self, body: Body, settings: Settings, bounds: OwnState, disturbance: Disturbance
    ) -> None:
        self._body = body
        self._settings = settings
        self._bounds = bounds
        self._disturbance = disturbance
        self._step = -2
        self.state: State = (0.0, 0.0, 0.0)

    def update(self, measurement: Measurement) -> None:
        """Take a step's measurement. A second call in the same step does nothing."""
        if measurement.step == self._step:
            return
        body = self._body
        settings = self._settings
        period = settings.period
        steady = self._disturbance.value
        read = foreseen(body, self._bounds.middle, measurement.queued, period=period, steady=steady)
        follows = measurement.step == self._step + 1
        if is_noisy(settings.errors) and follows and len(measurement.applied):
            command = measurement.applied.item(0)
            expected = driven(body, self.state, command, seconds=period, steady=steady)
            read = estimate(expected, read, steps=1, body=body, settings=settings)
        self._step = measurement.step
        self.state = read
