"""A vehicle's path as a row per step, which goes on at constant speed beyond what is known."""

import numpy as np

from aoi_dmpc_ros.control.road.estimator import lagged_model
from aoi_dmpc_ros.motion import State, drive


class Row:
    """One step of a path. The position is that of the rear bumper."""

    def __init__(self) -> None:
        self.position = self.speed = self.accel = self.input = self.drift = 0.0

    def set(self, position: float, speed: float, accel: float, command: float) -> None:
        """Replace all but the drift."""
        self.position, self.speed, self.accel, self.input = position, speed, accel, command


class Rows:
    """A ring that holds ``past`` steps before the present and ``future`` steps after it."""

    def __init__(
        self, position: float, speed: float, *, lag: float, period: float, past: int, future: int
    ) -> None:
        """Start with a vehicle that has always cruised, and is at this position at step 0."""
        self._lag = lag
        self._period = period
        self.past = past
        self.future = future
        self._model: list[float] = np.hstack(lagged_model(lag, period))[:, 2:].ravel().tolist()
        """What the acceleration and the input add to the position, the speed and the acceleration."""
        self._rows = [Row() for _ in range(past + future)]
        self._end = -past
        """The step after the last row that is filled."""
        self._cruise(position - speed * past * period, speed, future)

    def at(self, step: int) -> Row:
        """Return a step's row."""
        return self._rows[step % len(self._rows)]

    def span(self, start: int, count: int) -> list[Row]:
        """Return so many rows from a step on."""
        first = start % len(self._rows)
        rows = self._rows[first : first + count]
        return rows if len(rows) == count else rows + self.span(0, count - len(rows))

    def reach(self, step: int) -> None:
        """Make sure of the rows up to ``future`` steps after this one."""
        if step + self.future > self._end:
            last = self.at(self._end - 1)
            onward = last.position + last.speed * self._period
            self._cruise(onward, last.speed, step + self.future)

    def predict(self, start: int, state: State, inputs: list[float], drift: float) -> None:
        """Replace the rows from a step on. A vehicle that stands has no acceleration or input."""
        lag = self._lag
        period = self._period
        pa, pu, va, vu, aa, au = self._model
        p, v, a = state[0], max(state[1], 0.0), state[2]
        for index, row in enumerate(self.span(start, self.future)):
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
        self._end = start + self.future

    def restart(self, step: int, position: float, speed: float) -> None:
        """Believe that the vehicle cruises or stands from here on, and was not further ahead."""
        for row in self._rows:
            row.position = min(row.position, position)
        self._end = step
        self._cruise(position, speed, step + self.future)

    def _cruise(self, position: float, speed: float, end: int) -> None:
        for step in range(max(self._end, end - len(self._rows)), end):
            row = self.at(step)
            row.set(position + speed * self._period * (step - self._end), speed, 0.0, 0.0)
            row.drift = 0.0
        self._end = end
