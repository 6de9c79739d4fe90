"""What becomes of a vehicle's commands: they are cut to its limits, delayed and scaled."""

from dataclasses import replace

import numpy as np

from aoi_dmpc_ros.dead_time import SAME_MOMENT, Inputs, acting, speed_to_come, steps_queued
from aoi_dmpc_ros.motion import Body, State
from aoi_dmpc_ros.signals import Array


class Actuator:
    """Takes one command a step. Before step 0, all commands were 0."""

    def __init__(self, true: Body, step: float, *, full_braking: float, reported: int) -> None:
        """Make the command ``-full_braking`` brake at ``true.max_brake``, and others in proportion.

        The vehicle is told the last ``reported`` commands, whatever its true dead time.
        """
        self.full_braking = full_braking
        self._limits = replace(true, max_brake=full_braking)
        self._brake_gain = true.max_brake / full_braking
        self._dead_time = true.dead_time
        self._step = step
        self._delayed = [0.0] * steps_queued(true.dead_time, step)
        """The commands that can still act, oldest first, as scaled."""
        self.queued: Array = np.zeros(reported)
        """The last commands, oldest first, as taken."""
        self._reports = reported > 0

    def limit(self, wish: float, state: State) -> float:
        """Return the command that the vehicle takes for a wish, in m/s^2."""
        speed = state[1]
        if self._delayed:
            speed += speed_to_come(self._delayed, self._step, self._dead_time, self._dead_time)
        return self._limits.limit(wish, speed, state[2], self._step)

    def take(self, command: float) -> Inputs:
        """Take a step's command, and return what acts during that step, from the time 0."""
        if self._reports:
            self.queued = np.append(self.queued[1:], command)
        if command < 0.0:
            command *= self._brake_gain
        if not self._delayed:
            return [(0.0, command)]
        commands = [*self._delayed, command]
        self._delayed = commands[1:]
        issued = [((n - len(self._delayed)) * self._step, one) for n, one in enumerate(commands)]
        inputs = acting(issued, 0.0, self._dead_time, self._dead_time, highest=True)
        return [one for one in inputs if one[0] <= self._step - SAME_MOMENT]
