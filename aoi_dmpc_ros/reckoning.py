"""Carries a vehicle's odometry on to the present, by the model and the commands that were sent.

A vehicle on board and the plant adapter both do that before each step.
"""

from collections import deque
from itertools import takewhile
from typing import NamedTuple

from aoi_dmpc_ros.dead_time import Inputs
from aoi_dmpc_ros.motion import Piece, State, drive

_PIECES_KEPT = 2000
"""Enough for the longest ``odometry_timeout``, 10 s, at a step of 0.01 s with two inputs in each."""


class Reading(NamedTuple):
    """One vehicle's odometry: a time in s, a place along the road in m, and a speed in m/s."""

    time: float
    position: float
    speed: float

    def supersedes(self, held: "Reading | None", latest: float) -> bool:
        """Return whether to keep this reading in place of the one that is ``held``.

        A time after ``latest`` is wrong, as after a simulator's reset, and must not shut out others.
        """
        return held is None or held.time > latest or held.time <= self.time <= latest


class Reckoner:
    """Odometry has no acceleration, so the actuator's is that of the model."""

    def __init__(self, lag: float) -> None:
        self._lag = lag
        self._history = deque[tuple[Piece, float]](maxlen=_PIECES_KEPT)
        """The model's motion under each input that has acted, and when that ended."""

    def remember(self, accel: float, inputs: Inputs, end: float) -> float:
        """Take the inputs that act until ``end``, from an acceleration. Return the one at the end."""
        ends = [time for time, _ in inputs[1:]] + [end]
        for (start, command), until in zip(inputs, ends, strict=True):
            piece = Piece(start, 0.0, 0.0, accel, command, self._lag)
            self._history.append((piece, until))
            accel = piece.at(until)[2]
        return accel

    def carried(self, reading: Reading, accel: float, now: float) -> State:
        """Return the state at ``now``, when the remembered inputs end with this acceleration."""
        time, position, speed = reading
        speed = max(speed, 0.0)
        since = [*takewhile(lambda entry: entry[1] > time, reversed(self._history))][::-1]
        if not since:
            return position + speed * (now - time), speed, accel
        oldest = since[0][0]
        start = max(time, oldest.start)
        state = (position + speed * (start - time), speed, oldest.at(start)[2])
        for piece, end in since:
            state = drive(state, piece.command, piece.lag, max(start, piece.start), end)[1]
        return state[0], state[1], accel
