"""The exact motion of a vehicle with actuator lag, which the plant and the safety bound share.

    p' = v,    v' = a,    lag a' = u - a

``p`` is the position in m and ``v`` the speed in m/s. ``a`` is the actuator's acceleration and
``u`` the command, both in m/s^2. Times and ``lag`` are in s.

A vehicle that cannot reverse stands while ``v = 0`` and ``a <= 0``; its actuator goes on
following the command. The motion is monotone: raising any part of the state, or the command,
never puts the vehicle further back.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from aoi_dmpc_ros.signals import Array

GRAVITY = 9.81

State = tuple[float, float, float]
"""Position, speed and the actuator's acceleration."""


def state_of(array: Array) -> State:
    """Return a vehicle's state as plain numbers."""
    values: list[float] = array.tolist()
    return values[0], values[1], values[2]


@dataclass(frozen=True)
class Body:
    """A vehicle's length (m), actuator lag (s), limits on its command (m/s^2) and top speed (m/s)."""

    length: float
    lag: float
    max_accel: float
    max_brake: float
    max_speed: float = math.inf
    reverses: bool = False
    dead_time: float = 0.0
    """Seconds from a command until it begins to act."""
    holds_for: float = 0.0
    """If its computer falls silent, it keeps its speed or its last command for so many seconds."""
    sudden_brake: float | None = None
    """If given, it may brake this hard at any moment, as by an emergency button. It may be infinite."""

    def limit(self, command: float, speed: float, accel: float, step: float) -> float:
        """Return the command cut to the input limits, and so that the speed limit holds.

        With dead time, ``speed`` includes what the queued commands have yet to add.
        """
        # The speed settles at v + lag a, which changes at the rate u.
        governed = (self.max_speed - speed - self.lag * accel) / step
        return max(min(min(command, self.max_accel), governed), -self.max_brake)


@dataclass(frozen=True)
class Errors:
    """Bounds on the error of each measurement, and of the model's acceleration and dead time, in SI units."""

    position: float = 0.0
    speed: float = 0.0
    accel: float = 0.0
    range: float = 0.0
    range_rate: float = 0.0
    model: float = 0.0
    dead_time: float = 0.0


class Piece:
    """Motion under one command, from the time ``start`` until the next piece's."""

    def __init__(
        self, start: float, position: float, speed: float, accel: float, command: float, lag: float
    ) -> None:
        self.start, self.position, self.speed, self.accel = start, position, speed, accel
        self.command, self.lag = command, lag

    def at(self, time: float) -> State:
        """Return the state at a time."""
        p, v, a, u, lag = self.position, self.speed, self.accel, self.command, self.lag
        t = time - self.start
        if lag == 0.0:
            return p + (v + u * t / 2.0) * t, v + u * t, u
        if t == 0.0:
            return p, v, a
        # expm1 is slow when compiled, and needed only where the subtraction would cancel.
        rise = 1.0 - math.exp(-t / lag) if t > 0.1 * lag else -math.expm1(-t / lag)
        excess = a - u
        return (
            p + (v + u * t / 2.0) * t + excess * lag * (t - lag * rise),
            v + u * t + excess * lag * rise,
            a - excess * rise,
        )


Path = list[Piece]


def _release(accel: float, command: float, lag: float) -> float:
    """Return the time in s until a braking actuator reaches 0, which needs a positive command."""
    return lag * math.log1p(-min(accel, 0.0) / command) if command > 0.0 else math.inf


def _stop(piece: Piece, end: float) -> float | None:
    """Return when a moving piece comes to rest, if it does by ``end``."""
    start, v, a, u, lag = piece.start, piece.speed, piece.accel, piece.command, piece.lag
    # The speed is least when the actuator stops braking, and under braking it is 0 by `latest`.
    latest = start + (_release(a, u, lag) if u >= 0.0 else (v + max(a - u, 0.0) * lag) / -u)
    last = min(latest, end)
    if (u >= 0.0 or end < latest) and piece.at(last)[1] >= 0.0:
        return None
    # Newton's method cannot overshoot from the left on a convex speed, or the right on a concave.
    time = start if a < u else last
    for _ in range(60):
        _, speed, accel = piece.at(time)
        if abs(speed) < 1e-12 or accel >= 0.0:
            break
        time -= speed / accel
    return min(max(time, start), last)


def drive(
    state: State, command: float, lag: float, start: float, end: float, reverses: bool = False
) -> tuple[Path, State]:
    """Return the path under a constant command, and the state at ``end``.

    ``end`` may be infinite for a command that brakes a vehicle that cannot reverse.
    """
    p, v, a = state[0], state[1], state[2] if lag else command
    moving = Piece(start, p, v, a, command, lag)
    stop = None if reverses else start if v <= 0.0 and a <= 0.0 else _stop(moving, end)
    if stop is None:
        return [moving], moving.at(end)
    p, _, a = moving.at(stop)
    standing = Piece(stop, p, 0.0, 0.0, 0.0, 0.0)
    path = [moving, standing] if stop > start else [standing]
    release = stop + _release(a, command, lag)
    if release < end:
        path.append(Piece(release, p, 0.0, 0.0, command, lag))
        return path, path[-1].at(end)
    return path, (
        p,
        0.0,
        command + (a - command) * math.exp((stop - end) / lag) if lag else command,
    )


def _index_at(path: Path, time: float, index: int = 0) -> int:
    """Return the index of the piece in force at a time, which is ``index`` or later."""
    while index + 1 < len(path) and path[index + 1].start <= time:
        index += 1
    return index


def _end_of(path: Path, index: int) -> float:
    return path[index + 1].start if index + 1 < len(path) else math.inf


def piece_at(path: Path, time: float) -> Piece:
    """Return the piece in force at a time."""
    return path[_index_at(path, time)]


def _zero(
    function: Callable[[float], float], old: float, at_old: float, new: float, at_new: float
) -> float:
    """Return a zero between two times, to a nanosecond, by the Illinois form of false position.

    SciPy's root finders would cost a tenth of a vehicle's step, and a third of a node's start.
    """
    for _ in range(200):
        time = new - at_new * (new - old) / (at_new - at_old)
        value = function(time)
        if (value < 0.0) == (at_new < 0.0):
            at_old /= 2.0
        else:
            old, at_old = new, at_new
        new, at_new = time, value
        if value == 0.0 or abs(new - old) <= 1e-9:
            break
    return new


def _crossings(
    function: Callable[[float], float], knots: list[float], rising_only: bool
) -> list[float]:
    """Return the zeros of a function that is monotone between the knots."""
    zeros, last = [], function(knots[0])
    for index in range(1, len(knots)):
        first, last = last, function(knots[index])
        if first < 0.0 < last or (last < 0.0 < first and not rising_only):
            zeros.append(_zero(function, knots[index - 1], first, knots[index], last))
    return zeros


def _turning_points(front: Piece, rear: Piece, start: float, end: float) -> list[float]:
    """Return the times at which the distance between two pieces has a local minimum.

    Its third derivative is a difference of two exponentials, so it has at most one zero. That
    brackets the zeros of the second derivative, and those bracket the zeros of the first.
    """
    knots = [start, end]
    if front.lag and rear.lag and front.lag != rear.lag:
        jerks = [(piece.command - piece.at(start)[2]) / piece.lag for piece in (front, rear)]
        if jerks[0] * jerks[1] > 0.0:
            equal = start + math.log(jerks[0] / jerks[1]) / (1.0 / front.lag - 1.0 / rear.lag)
            if start < equal < end:
                knots.insert(1, equal)
    bends = _crossings(lambda t: front.at(t)[2] - rear.at(t)[2], knots, rising_only=False)
    return _crossings(
        lambda t: front.at(t)[1] - rear.at(t)[1], [start, *bends, end], rising_only=True
    )


def least_distance(front: Path, rear: Path, start: float, end: float = math.inf) -> float:
    """Return the least of ``front``'s position minus ``rear``'s, in m, from ``start`` to ``end``.

    The minimum is over continuous time. With no ``end``, both paths must end at rest.
    """
    least, dips, left = math.inf, [], start
    i, j = _index_at(front, start), _index_at(rear, start)
    ahead, behind = front[i], rear[j]
    p0, v0, a0 = ahead.at(start)
    q0, w0, b0 = behind.at(start)
    for _ in range(len(front) + len(rear)):
        right = min(min(_end_of(front, i), _end_of(rear, j)), end)
        is_last, right = right == end, left if right == math.inf else right
        p1, v1, a1 = ahead.at(right)
        q1, w1, b1 = behind.at(right)
        nearer, span = min(p0 - q0, p1 - q1), right - left
        least = nearer if nearer < least else least
        # Each acceleration is monotone, and with one lag between them so is their difference.
        if ahead.lag == behind.lag or not ahead.lag or not behind.lag:
            sag, bend = (a0 - b0, a1 - b1) if a0 - b0 < a1 - b1 else (a1 - b1, a0 - b0)
        else:
            sag, bend = min(a0, a1) - max(b0, b1), max(a0, a1) - min(b0, b1)
        # A minimum in between needs the relative speed to rise through zero.
        fall = -sag * span if sag < 0.0 else 0.0
        if bend > 0.0 and v0 - w0 < fall and v1 - w1 > -fall:
            # A distance whose second derivative is at most `bend` lies no further below its chord.
            dips.append((nearer - bend * span * span / 8.0, ahead, behind, left, right))
        if is_last:
            break
        left, was_ahead, was_behind = right, ahead, behind
        i, j = _index_at(front, left, i), _index_at(rear, left, j)
        ahead, behind = front[i], rear[j]
        p0, v0, a0 = (p1, v1, a1) if ahead is was_ahead else ahead.at(left)
        q0, w0, b0 = (q1, w1, b1) if behind is was_behind else behind.at(left)
    for lowest, ahead, behind, left, right in dips:
        if lowest < least:
            for time in _turning_points(ahead, behind, left, right):
                least = min(least, ahead.at(time)[0] - behind.at(time)[0])
    return least
