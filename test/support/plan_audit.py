"""Judges the plans that vehicles call safe, from the true states. It shares no code with the product.

A plan is safe if it keeps ``min_gap`` for ever, when the vehicle ahead does the worst that its brakes
and its promises leave it, and the model errs against both. All paths are integrated in small steps.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.signal import lfilter

TOLERANCE = 1e-3
"""Metres. The error of this integration is below it."""
_SUBSTEP = 0.01


@dataclass
class Car:
    """The truth about a vehicle, with the actuator's acceleration worked out from its commands."""

    length: float
    lag: float
    brake: float
    dead_time: float = 0.0
    taken: list = field(default_factory=list)
    """All its commands so far."""
    position: float = 0.0
    speed: float = 0.0
    accel: float = 0.0
    promised: np.ndarray | None = None
    """The foremost of its promises, from now on."""


class PlanAudit:
    def __init__(self, cars, step, model_error, longest_stop):
        """``longest_stop`` is a time in which every plan comes to rest."""
        self.cars, self._step, self._error = cars, step, model_error
        # With dead time a command changes within a substep, which a quick actuator does not smooth.
        is_abrupt = any(car.dead_time and car.lag < 0.1 for car in cars)
        self._parts = int(np.ceil(step / (_SUBSTEP / 5.0 if is_abrupt else _SUBSTEP)))
        self._h = step / self._parts
        self._count = int(np.ceil(longest_stop / step)) * self._parts

    def _late(self, car, inputs):
        """Return the mean of what acts in each substep, when commands act a dead time late."""
        before = int(car.dead_time / self._step) + 1
        past = [*[0.0] * before, *car.taken[-before:]][-before:]
        commands = [*past, *inputs, *[-car.brake] * (self._count // self._parts)]
        times = self._step * (np.arange(len(commands) + 1) - before) + car.dead_time
        total = np.append(0.0, np.cumsum(commands) * self._step)
        return np.diff(np.interp(self._h * np.arange(self._count + 1), times, total)) / self._h

    def _path(self, state, car, inputs, error):
        """Return the positions under some inputs, a step each, and full braking after them."""
        position, speed, accel = state
        commands, lag = self._late(car, inputs), car.lag
        left = np.exp(-self._h / lag) if lag else 0.0
        after, _ = lfilter([1.0 - left], [1.0, -left], commands, zi=[left * accel])
        excess = np.append(accel, after[:-1]) - commands
        gains = (commands + error) * self._h + excess * lag * (1.0 - left)
        free = speed + np.append(0.0, np.cumsum(gains))
        # A vehicle does not reverse: its speed is the free one, reflected at zero.
        speeds = free - np.minimum(np.minimum.accumulate(free), 0.0)
        assert speeds[-1] == 0.0, "the audit's horizon is too short"
        return position + np.append(0.0, np.cumsum(speeds[1:] + speeds[:-1]) * self._h / 2.0)

    def foremost(self, car, inputs):
        state = car.position, car.speed, car.accel
        return self._path(state, car, inputs, self._error)

    def rear_of(self, car):
        state = car.position, car.speed, car.accel
        braking = self._path(state, car, [], -self._error)
        return (braking if car.promised is None else np.maximum(braking, car.promised)) - car.length

    def rear_of_stranger(self, rear, speed, brake):
        return self._path((rear, speed, 0.0), Car(0.0, 0.0, brake), [], 0.0)

    def note_promise(self, car, promise):
        position, speed, accel, first, gentle, steps = promise
        shares = np.clip(steps - np.arange(np.ceil(steps)), 0.0, 1.0)
        inputs = [first, *(-car.brake + shares * (car.brake - gentle))]
        state = position, speed, max(accel, -car.brake)
        path = self._path(state, car, inputs, -self._error)
        car.promised = path if car.promised is None else np.maximum(path, car.promised)

    def advance(self, car, applied):
        """Let a step pass under the command that was really taken."""
        car.taken.append(applied)
        whole, part = divmod(car.dead_time, self._step)
        older, newer = [*[0.0] * (int(whole) + 2), *car.taken][-int(whole) - 2 :][:2]
        for command, seconds in ((older, part), (newer, self._step - part)):
            left = np.exp(-seconds / car.lag) if car.lag else 0.0
            car.accel = command + (car.accel - command) * left
        if car.promised is not None:
            car.promised = np.append(car.promised[self._parts :], [car.promised[-1]] * self._parts)
