"""Where the predecessor was and will be: the path that a follower aims at. Safety does not use it.

It is the path of the predecessor's foreseen state, so a step's row says where the vehicle is a dead
time after that step. Accelerations and inputs are net of a steady disturbance.
"""

import math
from typing import Final

from aoi_dmpc_ros.control.road.disturbance import Disturbance
from aoi_dmpc_ros.control.road.estimator import estimate
from aoi_dmpc_ros.control.road.foresight import foreseen
from aoi_dmpc_ros.control.road.rows import Row, Rows
from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.control.road.sighting import Sighting
from aoi_dmpc_ros.control.road.spacing import LONGEST_TIME_GAP, Spacing
from aoi_dmpc_ros.dead_time import steps_queued
from aoi_dmpc_ros.motion import Body, State, state_of
from aoi_dmpc_ros.signals import Packet

_WINDOW: Final = 0.5
"""Seconds to either side of the time gap over which the path is averaged, where data allows."""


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


class Track:
    """Fills the rows from packets. The range sensor's word goes to ``sighting``."""

    def __init__(
        self, body: Body, initial_state: State, settings: Settings, own_dead_time: float
    ) -> None:
        self._body = body
        self._settings = settings
        period = settings.period
        self._sooner = body.dead_time - own_dead_time
        """Seconds by which the follower's commands act sooner. It can trail the rows by that more."""
        longest = LONGEST_TIME_GAP + body.dead_time
        queued = steps_queued(body.dead_time, period) + steps_queued(own_dead_time, period)
        position, speed, _ = initial_state
        self._rows = Rows(
            position + speed * body.dead_time - body.length,
            speed,
            lag=body.lag,
            period=period,
            past=math.ceil((2.0 * longest + _WINDOW) / period) + 2,
            future=2 * settings.horizon + settings.sensor_delay + queued + 2,
        )
        self.sighting = Sighting(self._rows, body, settings)
        self._disturbance = Disturbance(settings)
        self.stamp = -1
        """The step of the newest packet."""
        self._window_of = math.nan, math.nan
        self._delay = 0
        self._weights = [1.0]

    def hear(self, packet: Packet) -> None:
        """Take a newer packet."""
        step = packet.step
        self._rows.reach(step)
        state = self._estimate(packet)
        if (unheard := min(step - max(self.stamp, 0) - 1, self._rows.past)) > 0:
            self._fill_in(step, unheard, state)
        inputs: list[float] = packet.plan[: self._rows.future, 0].tolist()
        if steady := self._disturbance.value:
            inputs = [command + steady for command in inputs]
        self._rows.predict(step, state, inputs, packet.drift)
        self.stamp = step
        self.sighting.heard(step, len(inputs), state[1])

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
        row = self._rows.at(packet.step)
        expected = row.position, row.speed, row.accel
        state = estimate(expected, read, steps=steps, body=body, settings=settings)
        is_held = speed <= settings.errors.speed and read[2] < 0.0
        return (state[0], 0.0, read[2]) if is_held else state

    def _fill_in(self, step: int, unheard: int, state: State) -> None:
        """Spread the surprise in a step's state over the steps before it that were not heard."""
        span = unheard * self._settings.period
        guess = self._rows.at(step)
        way = state[0] - guess.position
        speed = state[1] - guess.speed
        accel = state[2] - guess.accel
        push = (speed + self._body.lag * accel) / span
        for index in range(unheard):
            row = self._rows.at(step - unheard + index)
            share = index / unheard
            if state[1]:
                row.position += share * way
                row.speed += share * speed
                row.accel += share * accel
                row.input += push
            elif row.position > state[0]:
                row.set(state[0], 0.0, 0.0, 0.0)

    def aim(self, step: int, spacing: Spacing) -> tuple[Row, list[float]]:
        """Return the averaged and delayed path: its row now, and its inputs over the horizon."""
        settings = self._settings
        time_gap = spacing.time_gap + self._sooner
        unlike = spacing.unlike
        self._rows.reach(step - settings.horizon)
        if time_gap != self._window_of[0] or unlike != self._window_of[1]:
            self._window_of = time_gap, unlike
            least = settings.least_age * settings.period
            self._delay, self._weights = window(time_gap, unlike, least, settings.period)
        mean = Row()
        weights = self._weights
        rows = self._rows.span(step - self._delay, len(weights) + settings.horizon - 1)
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
