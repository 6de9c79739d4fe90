"""The safety bound. Every command of ``safe_mpc`` passes through :func:`safe_command`."""

import math
from collections.abc import Callable

from aoi_dmpc_ros.motion import Body, Errors, Path, State, drive, least_distance

_ROUNDING = 1e-6
_BISECTIONS = 10


def _then_brake(
    body: Body, state: State, first: float | None, times: tuple[float, float], bias: float
) -> Path:
    """Return the path under ``first`` between the two times, if given, and then full braking."""
    position, speed, accel = state
    state, (start, end) = (position, max(speed, 0.0), max(accel, -body.max_brake) + bias), times
    path: Path = []
    if first is not None:
        (path, state), start = drive(state, first + bias, body.lag, start, end), end
    return path + drive(state, bias - body.max_brake, body.lag, start, math.inf)[0]


def envelope(
    front: Body, state: State, first: float | None, time: float, step: float, errors: Errors
) -> Path:
    """Return the hindmost path of the rear bumper of a vehicle that measured ``state`` at ``time``.

    ``first`` is the input that it then applied for a step, if that is known.
    """
    position, speed, accel = state
    least = (position - front.length - errors.position, speed - errors.speed, accel - errors.accel)
    return _then_brake(front, least, first, (time, time + step), -errors.model)


def sensed_envelope(
    front: Body, own: State, gap: float, rate: float, time: float, errors: Errors
) -> Path:
    """Return the envelope from a range sensor, to which the vehicle may be braking fully already."""
    # The own position's error shifts both paths alike, so it is added here as it is there.
    position = own[0] + errors.position + gap - errors.range
    least = (position, own[1] - errors.speed + rate - errors.range_rate, -front.max_brake)
    return _then_brake(front, least, None, (time, time), -errors.model)


def reach(
    body: Body, state: State, command: float, time: float, step: float, errors: Errors
) -> Path:
    """Return the foremost path under ``command`` for a step, followed by full braking."""
    position, speed, accel = state
    most = (position + errors.position, speed + errors.speed, accel + errors.accel)
    return _then_brake(body, most, command, (time, time + step), errors.model)


def stays_behind(path: Path, envelopes: list[Path], min_gap: float) -> bool:
    """Return whether ``path`` keeps ``min_gap`` for ever behind one of a vehicle's envelopes."""
    return any(
        least_distance(bound, path, path[0].start) >= min_gap + _ROUNDING for bound in envelopes
    )


def safe_command(wish: float, max_brake: float, is_safe: Callable[[float], bool]) -> float:
    """Return ``wish`` if it is safe, or else a lower command that is, or else full braking.

    Full braking needs no check: it continues the manoeuvre that the last check approved.
    """
    if not wish > -max_brake:
        return -max_brake
    if is_safe(wish):
        return wish
    low, high = -max_brake, wish
    if is_safe(low):
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2.0
            low, high = (middle, high) if is_safe(middle) else (low, middle)
    return low
