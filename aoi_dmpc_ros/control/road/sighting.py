"""Keeps a predecessor's path true to the range sensor, where packets say nothing or something else."""

import math
from functools import lru_cache
from typing import Final

import numpy as np
import scipy

from aoi_dmpc_ros.control.road.estimator import LEAST_NOISE, lagged_model
from aoi_dmpc_ros.control.road.rows import Rows
from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.control.road.spacing import SENSOR_TIME_GAP
from aoi_dmpc_ros.dead_time import steps_queued
from aoi_dmpc_ros.motion import Body, Errors, Piece

_INPUT_SPREAD: Final = 3.0
_INPUT_MEMORY: Final = 1.0
"""The filter takes the predecessor's input to vary by this much, m/s^2, and to
persist for this long, s."""
_CREEP: Final = 1.0
"""A vehicle that has left the place where it stood is taken to move at least this fast, m/s."""
_LOST: Final = 5.0
"""A sensed position this many metres from the path starts it anew."""


@lru_cache(maxsize=256)
def _corrections(lag: float, period: float, errors: Errors) -> list[list[float]]:
    """Return how a surprise in sensed position and speed changes its row, and each row before.

    Each entry is a matrix of shape (4, 2), row by row. This is a steady Kalman filter on position,
    speed, acceleration and input, and its Rauch-Tung-Striebel smoother.
    """
    A, B = lagged_model(lag, period)
    keeps = math.exp(-period / _INPUT_MEMORY)
    F = np.block([[A, B], [np.zeros((1, 3)), keeps]])
    Q = np.diag([0.0, 0.0, 0.0, _INPUT_SPREAD**2 * (1.0 - keeps**2)]) + 1e-9 * np.eye(4)
    bounds = np.array([errors.range + errors.position, errors.range_rate + errors.speed])
    R = np.diag((bounds + LEAST_NOISE) ** 2 / 3.0)
    predicted = scipy.linalg.solve_discrete_are(F.T, np.eye(4, 2), Q, R)
    gain = predicted[:, :2] @ np.linalg.inv(predicted[:2, :2] + R)
    back = (predicted - gain @ predicted[:2]) @ F.T @ np.linalg.inv(predicted)
    rows = range(2 * math.ceil(SENSOR_TIME_GAP / period) + 1)
    return [(np.linalg.matrix_power(back, n) @ gain).ravel().tolist() for n in rows]


class Sighting:
    """Corrects the rows by what the sensor shows of a step."""

    def __init__(self, rows: Rows, body: Body, settings: Settings) -> None:
        self._rows = rows
        self._body = body
        self._settings = settings
        self._queued = steps_queued(body.dead_time, settings.period)
        self._into_row = self._queued * settings.period - body.dead_time
        """A step begins so many seconds after the row that lies ``_queued`` steps before it."""
        self._stamp = -1
        self._plan_end = 0
        self._fastest = rows.at(0).speed

    def heard(self, step: int, planned_steps: int, speed: float) -> None:
        """Note that a packet has given the rows from a step on. The sensor corrects only later ones."""
        self._stamp = step
        self._plan_end = step + planned_steps
        self._fastest = max(self._fastest, speed)

    def see(self, step: int, position: float, speed: float) -> None:
        """Take the range sensor's word on a step, unless a packet's plan agrees with it."""
        errors = self._settings.errors
        self._fastest = max(self._fastest, speed)
        step -= self._queued
        if step <= max(self._stamp + 1, 0):
            return
        self._rows.reach(step)
        row = self._rows.at(step)
        expected = row.position, row.speed, row.accel
        if self._into_row:
            piece = Piece(0.0, row.position, row.speed, row.accel, row.input, self._body.lag)
            expected = piece.at(self._into_row)
        further = position - expected[0]
        faster = speed - expected[1]
        noise = errors.range + 2.0 * errors.position, errors.range_rate + 2.0 * errors.speed
        if step < self._plan_end and max(abs(further) - noise[0], abs(faster) - noise[1]) <= 1e-9:
            return
        self._plan_end = 0
        if abs(further) > _LOST + noise[0]:
            self._rows.restart(step, position, max(speed, 0.0))
            return
        self._correct(step, further, faster)
        keeps = math.exp(-self._settings.period / _INPUT_MEMORY)
        inputs = [row.input]
        for _ in range(1, self._rows.future):
            inputs.append(keeps * inputs[-1])
        self._rows.predict(step, (row.position, row.speed, row.accel), inputs, 0.0)

    def _correct(self, step: int, further: float, faster: float) -> None:
        """Filter a step's surprise into its row, and into those since the last packet."""
        body = self._body
        settings = self._settings
        corrections = _corrections(body.lag, settings.period, settings.errors)
        for ago in range(min(len(corrections), step - self._stamp)):
            row = self._rows.at(step - ago)
            gains = corrections[ago]
            row.position += gains[0] * further + gains[1] * faster
            row.speed += gains[2] * further + gains[3] * faster
            row.accel += gains[4] * further + gains[5] * faster
            command = row.input + gains[6] * further + gains[7] * faster
            row.input = min(max(command, -body.max_brake), body.max_accel)

    def miss(self, step: int, edge: float, speed: float | None) -> None:
        """Note that the vehicle is beyond an ``edge``: a stranger at this speed, or the sensor's range.

        A stale guess must respect that, or the follower would wait behind it for ever. Out of range,
        the vehicle is taken to drive as fast as it has ever been known to.
        """
        step -= self._queued
        self._rows.reach(step)
        row = self._rows.at(step)
        if step >= self._plan_end and row.position < edge:
            at_least = self._fastest if speed is None else speed
            self._rows.restart(step, edge, max(row.speed, at_least, _CREEP))
