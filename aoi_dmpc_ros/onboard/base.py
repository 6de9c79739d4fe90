"""The commands that a vehicle has given its base, and what follows from them."""

import math

import numpy as np

from aoi_dmpc_ros.control.road.foresight import foreseen
from aoi_dmpc_ros.dead_time import SAME_MOMENT, Inputs, acting, steps_queued
from aoi_dmpc_ros.motion import Body, State, drive
from aoi_dmpc_ros.onboard.allowances import PUNCTUAL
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

    def anchor(self, speed: float, tolerance: float, command: float) -> None:
        """Keep the commanded speed within a ``tolerance`` of the vehicle's, before a step's command.

        So it does not run away from a vehicle that is held up. Nor does it sink to 0 under one that
        takes accelerations and has a slope to help, which would leave that one with no steering.
        Full braking may be a backup that no check has passed, and is never lifted.
        """
        position, own, accel = self._reference
        if command > -self._body.max_brake:
            own = max(own, speed - tolerance)
        self._reference = position, min(own, speed + tolerance), accel

    def command(self, accel: float) -> None:
        """Take the step's command."""
        self._issued.append((self._time, accel))

    def speed(self, now: float) -> float:
        """Return the speed to command, m/s."""
        _, speed, accel = self._reference_at(now)
        settles_at = speed + self._body.lag * accel if speed > 0.0 else 0.0
        return min(max(settles_at, 0.0), self._body.max_speed)

    def _reference_at(self, time: float) -> State:
        """Return the model's state. A command lasts one step; if the next is late, the backup follows."""
        body = self._body
        seconds = max(time - self._time, 0.0)
        commanded = min(seconds, self._period + PUNCTUAL)
        state = drive(self._reference, self.last_command, body.lag, 0.0, commanded)[1]
        if seconds == commanded:
            return state
        if seconds > body.holds_for:  # The base has timed out, and must not be started again.
            return 0.0, 0.0, -body.max_brake
        return drive(state, -body.max_brake, body.lag, commanded, seconds)[1]
