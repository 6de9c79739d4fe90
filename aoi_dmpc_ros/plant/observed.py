"""Vehicles that move somewhere else, such as in a simulator, and report by odometry."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from aoi_dmpc_ros.dead_time import Inputs, acting
from aoi_dmpc_ros.motion import Body, Path, Piece, State, drive
from aoi_dmpc_ros.plant.dynamics import Lagged, drive_through

_PIECES_KEPT = 2000
"""Enough for the longest ``odometry_timeout``, 10 s, at a step of 0.01 s with two inputs in each."""


class Reading(NamedTuple):
    """One vehicle's odometry: s since step 0, m along the road, and m/s."""

    time: float
    position: float
    speed: float

    def supersedes(self, held: "Reading | None", latest: float) -> bool:
        """Return whether to keep this reading in place of the one that is ``held``.

        A time after ``latest`` is wrong, as after a simulator's reset, and must not shut out others.
        """
        return held is None or held.time > latest or held.time <= self.time <= latest


def speed_once_acted(body: Body, state: State, queued: list[float], step: float) -> float:
    """Return the speed, m/s, that a vehicle in this state has when its queued commands have acted."""
    if not body.dead_time or not queued:
        return state[1]
    issued = [((n - len(queued)) * step, command) for n, command in enumerate(queued)]
    inputs = acting(issued, 0.0, body.dead_time, body.dead_time, highest=True)
    return drive_through(body, state, inputs, body.dead_time)[1][1]


class Observed(Lagged):
    """Starts each step from the vehicles' newest readings, and predicts its end by the model.

    Controllers thus get the state for the moment at which their command will take effect.
    Odometry has no acceleration, so the actuator's is that of the model under the commands sent.
    Those are taken to act after the believed dead time.
    """

    def __init__(self, bodies: Sequence[Body], step: float) -> None:
        super().__init__(bodies, step)
        self.readings: dict[int, Reading] = {}
        """By index. A vehicle that has none moves on by the model."""
        self._steps = 0
        self._history = [deque[tuple[Piece, float]](maxlen=_PIECES_KEPT) for _ in bodies]
        """By vehicle, the model's motion under each input that has acted, and when that ended."""

    def move(self, states: list[State], inputs: list[Inputs]) -> tuple[list[State], list[Path]]:
        """Return the predicted next states, and the paths there from the time 0."""
        now = self._steps * self._step
        present = [self._corrected(index, state, now) for index, state in enumerate(states)]
        for index, state in enumerate(present):
            self._remember(index, state, inputs[index], now)
        self._steps += 1
        return super().move(present, inputs)

    def _remember(self, index: int, state: State, inputs: Inputs, now: float) -> None:
        ends = [time for time, _ in inputs[1:]] + [self._step]
        for (start, command), end in zip(inputs, ends, strict=True):
            piece = Piece(now + start, *state, command, self._bodies[index].lag)
            self._history[index].append((piece, now + end))
            state = piece.at(now + end)

    def _corrected(self, index: int, predicted: State, now: float) -> State:
        """Return the vehicle's reading, carried on to ``now`` under the commands sent since."""
        reading = self.readings.get(index)
        if reading is None:
            return predicted
        time, position, speed = reading
        speed = max(speed, 0.0)
        since = [(piece, end) for piece, end in self._history[index] if end > time]
        if not since:
            return position + speed * (now - time), speed, predicted[2]
        oldest = since[0][0]
        start = max(time, oldest.start)
        state = (position + speed * (start - time), speed, oldest.at(start)[2])
        for piece, end in since:
            state = drive(state, piece.command, piece.lag, max(start, piece.start), end)[1]
        return state[0], state[1], predicted[2]
