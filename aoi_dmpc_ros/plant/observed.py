"""Vehicles that move somewhere else, such as in a simulator, and report by odometry."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from aoi_dmpc_ros.motion import Body, Path, Piece, State, drive
from aoi_dmpc_ros.plant.dynamics import Lagged

_STEPS_KEPT = 1000
"""Enough for the longest ``odometry_timeout``, 10 s, at a step of 0.01 s."""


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


class Observed(Lagged):
    """Starts each step from the vehicles' newest readings, and predicts its end by the model.

    Controllers thus get the state for the moment at which their command will take effect.
    Odometry has no acceleration, so the actuator's is that of the model under the commands sent.
    """

    def __init__(self, bodies: Sequence[Body], step: float) -> None:
        super().__init__(bodies, step)
        self.readings: dict[int, Reading] = {}
        """By index. A vehicle that has none moves on by the model."""
        self.commands: Sequence[float] = []
        """Those of the last step, within the vehicles' limits."""
        self._steps = 0
        self._history = [deque[Piece](maxlen=_STEPS_KEPT) for _ in bodies]

    def move(self, states: list[State], commands: list[float]) -> tuple[list[State], list[Path]]:
        """Return the predicted next states, and the paths there from the time 0."""
        now = self._steps * self._step
        present = [self._corrected(index, state, now) for index, state in enumerate(states)]
        for history, body, state, command in zip(
            self._history, self._bodies, present, commands, strict=True
        ):
            history.append(Piece(now, *state, command, body.lag))
        self._steps += 1
        self.commands = commands
        return super().move(present, commands)

    def _corrected(self, index: int, predicted: State, now: float) -> State:
        """Return the vehicle's reading, carried on to ``now`` under the commands sent since."""
        reading = self.readings.get(index)
        if reading is None:
            return predicted
        time, position, speed = reading
        speed = max(speed, 0.0)
        since = [piece for piece in self._history[index] if piece.start + self._step > time]
        start = max(time, since[0].start) if since else now
        state = (position + speed * (start - time), speed, since[0].at(start)[2] if since else 0.0)
        for piece in since:
            begin = max(start, piece.start)
            end = piece.start + self._step
            state = drive(state, piece.command, piece.lag, begin, end)[1]
        return state[0], state[1], predicted[2]
