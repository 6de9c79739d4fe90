"""Where the predecessor was and will be: the path that a follower aims at. Safety does not use it.

It is the path of the predecessor's foreseen state, so a step's row says where the vehicle is a dead
time after that step. Accelerations and inputs are net of a steady disturbance.
"""

import math
from functools import lru_cache
from typing import Final

import numpy as np
import scipy

from aoi_dmpc_ros.control.road.disturbance import Disturbance
from aoi_dmpc_ros.control.road.estimator import LEAST_NOISE, estimate, lagged_model
from aoi_dmpc_ros.control.road.foresight import foreseen
from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.control.road.spacing import LONGEST_TIME_GAP, SENSOR_TIME_GAP, Spacing
from aoi_dmpc_ros.dead_time import steps_queued
from aoi_dmpc_ros.motion import Body, Errors, Piece, State, drive, state_of
from aoi_dmpc_ros.signals import Packet

_WINDOW: Final = 0.5
"""Seconds to either side of the time gap over which the path is averaged, where data allows."""
_INPUT_SPREAD: Final = 3.0
_INPUT_MEMORY: Final = 1.0
"""The range sensor's filter takes the predecessor's input to vary by this much, m/s^2, and to
persist for this long, s."""
_CREEP: Final = 1.0
"""A vehicle that has left the place where it stood is taken to move at least this fast, m/s."""
_LOST: Final = 5.0
"""A sensed position this many metres from the track starts the track anew."""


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


def window(time_gap: float, unlike: float, least: float, period: float) -> tuple[int, list[float]]:
    """Return the longest delay of the average, in steps, and the weights from that delay down.

    The mean delay is the time gap, and none is shorter than ``least`` seconds unless that is.
    """
    half = min(max(time_gap - least, 0.0), _WINDOW + unlike) / period
    middle = time_gap / period
    longest = math.floor(middle + half + 1e-9) + 1
    count = 8 * math.ceil(half) + 1  # Four samples to a step.
    weights = [0.0] * (longest + 1 - math.floor(middle - half + 1e-9))
    for index in range(count):
        delay = middle + half * (2.0 * index / max(count - 1, 1) - 1.0)
        whole = math.floor(delay + 1e-9)
        part = max(delay - whole, 0.0)
        weights[longest - whole] += (1.0 - part) / count
        weights[longest - whole - 1] += part / count
    return longest, weights


class Row:
    """One step of a track. The position is that of the rear bumper."""

    def __init__(self) -> None:
        self.position = self.speed = self.accel = self.input = self.drift = 0.0

    def set(self, position: float, speed: float, accel: float, command: float) -> None:
        """Replace all but the drift."""
        self.position, self.speed, self.accel, self.input = position, speed, accel, command


class Track:
    """A row per step, filled from packets and the range sensor, and going on at constant speed."""

    def __init__(
        self, body: Body, initial_state: State, settings: Settings, own_dead_time: float
    ) -> None:
        self._body = body
        self._settings = settings
        period = settings.period
        self._sooner = body.dead_time - own_dead_time
        """Seconds by which the follower's commands act sooner. It can trail the rows by that more."""
        self._queued = steps_queued(body.dead_time, period)
        self._into_row = self._queued * period - body.dead_time
        """A step begins so many seconds after the row that lies ``_queued`` steps before it."""
        longest = LONGEST_TIME_GAP + body.dead_time
        self._past = math.ceil((2.0 * longest + _WINDOW) / period) + 2
        unseen = settings.sensor_delay + self._queued + steps_queued(own_dead_time, period)
        self._future = 2 * settings.horizon + unseen + 2
        self._disturbance = Disturbance(settings)
        self._model: list[float] = np.hstack(lagged_model(body.lag, period))[:, 2:].ravel().tolist()
        """What the acceleration and the input add to the position, the speed and the acceleration."""
        self._rows = [Row() for _ in range(self._past + self._future)]
        """A ring, in which the newest rows replace the oldest."""
        self._end = -self._past
        """The step after the last row that is filled."""
        self.stamp = -1
        """The step of the newest packet."""
        self._plan_end = 0
        self._window_of = math.nan, math.nan
        self._delay = 0
        self._weights = [1.0]
        position, speed, _ = initial_state
        self._fastest = speed
        position += speed * body.dead_time
        self._cruise(position - body.length - speed * self._past * period, speed, self._future)

    def _row(self, step: int) -> Row:
        return self._rows[step % len(self._rows)]

    def _span(self, start: int, count: int) -> list[Row]:
        first = start % len(self._rows)
        rows = self._rows[first : first + count]
        return rows if len(rows) == count else rows + self._span(0, count - len(rows))

    def _cruise(self, position: float, speed: float, end: int) -> None:
        for step in range(max(self._end, end - len(self._rows)), end):
            row = self._row(step)
            row.set(position + speed * self._settings.period * (step - self._end), speed, 0.0, 0.0)
            row.drift = 0.0
        self._end = end

    def _reach(self, step: int) -> None:
        """Make sure of the rows up to ``_future`` steps after this one."""
        if step + self._future > self._end:
            last = self._row(self._end - 1)
            onward = last.position + last.speed * self._settings.period
            self._cruise(onward, last.speed, step + self._future)

    def _predict(self, start: int, state: State, inputs: list[float], drift: float) -> None:
        """Replace the rows from a step on. A vehicle that stands has no acceleration or input."""
        lag = self._body.lag
        period = self._settings.period
        pa, pu, va, vu, aa, au = self._model
        p, v, a = state[0], max(state[1], 0.0), state[2]
        for index, row in enumerate(self._span(start, self._future)):
            u = inputs[index] if index < len(inputs) else 0.0
            stands = v <= 0.0 and (a <= 0.0 if lag else u <= 0.0)
            row.set(p, v, 0.0 if stands else a, 0.0 if stands else u)
            row.drift = drift
            if v > 0.0 and (later := v + va * a + vu * u) > 0.0:
                p, v, a = p + v * period + pa * a + pu * u, later, aa * a + au * u
            elif stands and u <= 0.0:
                a = aa * a + au * u
            else:
                p, v, a = drive((p, v, a), u, lag, 0.0, period)[1]
        self._end = start + self._future

    def hear(self, packet: Packet) -> None:
        """Take a newer packet."""
        step = packet.step
        self._reach(step)
        state = self._estimate(packet)
        self._fastest = max(self._fastest, state[1])
        if (unheard := min(step - max(self.stamp, 0) - 1, self._past)) > 0:
            self._fill_in(step, unheard, state)
        inputs: list[float] = packet.plan[: self._future, 0].tolist()
        if steady := self._disturbance.value:
            inputs = [command + steady for command in inputs]
        self._predict(step, state, inputs, packet.drift)
        self.stamp = step
        self._plan_end = step + len(inputs)

    def _estimate(self, packet: Packet) -> State:
        """Return the state for a packet's row."""
        body = self._body
        settings = self._settings
        steps = max(packet.step - self.stamp, 1)
        read = state_of(packet.state)
        steady = self._disturbance.update(read[1], read[2], steps)
        position, speed, accel = foreseen(
            body, read, packet.queued, period=settings.period, steady=steady
        )
        read = position - body.length, speed, accel + steady
        row = self._row(packet.step)
        expected = row.position, row.speed, row.accel
        state = estimate(expected, read, steps=steps, body=body, settings=settings)
        is_held = speed <= settings.errors.speed and read[2] < 0.0
        return (state[0], 0.0, read[2]) if is_held else state

    def _fill_in(self, step: int, unheard: int, state: State) -> None:
        """Spread the surprise in a step's state over the steps before it that were not heard."""
        span = unheard * self._settings.period
        guess = self._row(step)
        way = state[0] - guess.position
        speed = state[1] - guess.speed
        accel = state[2] - guess.accel
        push = (speed + self._body.lag * accel) / span
        for index in range(unheard):
            row = self._row(step - unheard + index)
            share = index / unheard
            if state[1]:
                row.position += share * way
                row.speed += share * speed
                row.accel += share * accel
                row.input += push
            elif row.position > state[0]:
                row.set(state[0], 0.0, 0.0, 0.0)

    def see(self, step: int, position: float, speed: float) -> None:
        """Take the range sensor's word on a step, unless a packet's plan agrees with it."""
        errors = self._settings.errors
        self._fastest = max(self._fastest, speed)
        step -= self._queued
        if step <= max(self.stamp + 1, 0):
            return
        self._reach(step)
        row = self._row(step)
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
        stands = max(speed, row.speed / 2.0) <= noise[1] + 1e-9
        if stands or abs(further) > _LOST + noise[0]:
            self._restart(step, position, 0.0 if stands else max(speed, 0.0))
            return
        self._correct(step, further, faster)
        keeps = math.exp(-self._settings.period / _INPUT_MEMORY)
        inputs = [row.input]
        for _ in range(1, self._future):
            inputs.append(keeps * inputs[-1])
        self._predict(step, (row.position, row.speed, row.accel), inputs, 0.0)

    def _correct(self, step: int, further: float, faster: float) -> None:
        """Filter a step's surprise into its row, and into those since the last packet."""
        body = self._body
        settings = self._settings
        corrections = _corrections(body.lag, settings.period, settings.errors)
        for ago in range(min(len(corrections), step - self.stamp)):
            row = self._row(step - ago)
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
        self._reach(step)
        row = self._row(step)
        if step >= self._plan_end and row.position < edge:
            at_least = self._fastest if speed is None else speed
            self._restart(step, edge, max(row.speed, at_least, _CREEP))

    def _restart(self, step: int, position: float, speed: float) -> None:
        """Believe that the vehicle cruises or stands from here on, and was not further ahead."""
        for row in self._rows:
            row.position = min(row.position, position)
        self._end = step
        self._cruise(position, speed, step + self._future)

    def aim(self, step: int, spacing: Spacing) -> tuple[Row, list[float]]:
        """Return the averaged and delayed path: its row now, and its inputs over the horizon."""
        settings = self._settings
        time_gap = spacing.time_gap + self._sooner
        unlike = spacing.unlike
        self._reach(step - settings.horizon)
        if time_gap != self._window_of[0] or unlike != self._window_of[1]:
            self._window_of = time_gap, unlike
            least = settings.least_age * settings.period
            self._delay, self._weights = window(time_gap, unlike, least, settings.period)
        mean = Row()
        weights = self._weights
        rows = self._span(step - self._delay, len(weights) + settings.horizon - 1)
        for index, weight in enumerate(weights):
            row = rows[index]
            mean.position += weight * row.position
            mean.speed += weight * row.speed
            mean.accel += weight * row.accel
            mean.drift += weight * row.drift
        mean.position -= spacing.standstill
        inputs = []
        for lead in range(settings.horizon):
            total = 0.0
            for index, weight in enumerate(weights):
                total += weight * rows[lead + index].input
            inputs.append(total)
        return mean, inputs
