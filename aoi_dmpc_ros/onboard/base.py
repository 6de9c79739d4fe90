"""The commands that a vehicle has given its base, and what follows from them."""

import math

import numpy as np

from aoi_dmpc_ros.control.road.foresight import foreseen
from aoi_dmpc_ros.dead_time import SAME_MOMENT, Inputs, acting, steps_queued
from aoi_dmpc_ros.motion import Body, State, drive
from aoi_dmpc_ros.reckoning import Reading, Reckoner
from aoi_dmpc_ros.signals import Array


class Base:
    """In each step, call :meth:`reach` and then :meth:`command`.

    A base that takes speeds is given ``v + lag a`` of a model that runs under the commands. A speed
    loop with that lag then moves as the model does. The measured speed plus one step's change would
    instead make such a loop fall ever further behind.
    """

    def __init__(self, body: Body, period: float, dead_time_error: float, now: float) -> None:
        self._body = body
        self._period = period
        self._queue_length = steps_queued(body.dead_time + dead_time_error, period)
        self._issued: Inputs = [(now, 0.0)]
        """The first stands for all earlier ones too."""
        self._reckoner = Reckoner(body.lag)
        self._time = now
        self._accel = 0.0
        self._reference: State = (0.0, 0.0, 0.0)
        """The model behind the commanded speed, at the start of the step."""

    @property
    def last_command(self) -> float:
        """In m/s^2."""
        return self._issued[-1][1]

    def reach(self, time: float) -> None:
        """Move on to the start of a step."""
        dead_time = self._body.dead_time
        inputs = acting(self._issued, self._time, dead_time, dead_time, highest=True)
        past = [(start, command) for start, command in inputs if start < time]
        if past:
            self._accel = self._reckoner.remember(self._accel, past, time)
        self._reference = self._reference_at(time)
        self._time = time
        oldest = time - self._period * (self._queue_length + 1)
        while len(self._issued) > 1 and self._issued[1][0] <= oldest:
            del self._issued[0]

    def state(self, reading: Reading) -> State:
        """Return the state at the start of the step, by a reading of the odometry."""
        return self._reckoner.carried(reading, self._accel, self._time)

    def queued(self) -> Array:
        """Return the highest command in each of the last periods, since a step may have been late."""
        ends = [time for time, _ in self._issued[1:]] + [math.inf]
        begins = [-math.inf, *ends[:-1]]
        spans = list(zip(begins, ends, (command for _, command in self._issued), strict=True))
        highest = []
        for ago in range(self._queue_length, 0, -1):
            start = self._time - ago * self._period + 1e3 * SAME_MOMENT
            stop = self._time - (ago - 1) * self._period - 1e3 * SAME_MOMENT
            highest.append(max(one for begin, end, one in spans if begin < stop and end > start))
        return np.array(highest)

    def foreseen(self, state: State) -> State:
        """Return the state once the commands so far have begun to act."""
        return foreseen(self._body, state, self.queued(), period=self._period, steady=0.0)

    def hold_back(self, speed: float) -> None:
        """Keep the commanded speed from running away from a vehicle that is held up."""
        position, own, accel = self._reference
        self._reference = position, min(own, speed), accel

    def command(self, accel: float) -> None:
        """Take the step's command."""
        self._issued.append((self._time, accel))

    def speed(self, now: float) -> float:
        """Return the speed to command, m/s."""
        _, speed, accel = self._reference_at(now)
        return max(speed + self._body.lag * accel, 0.0) if speed > 0.0 else 0.0

    def _reference_at(self, time: float) -> State:
        seconds = max(time - self._time, 0.0)
        return drive(self._reference, self.last_command, self._body.lag, 0.0, seconds)[1]
