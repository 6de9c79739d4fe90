"""The paths that bound where a vehicle can be, and the comparison of two.

Each is a *braking path*: an input for one step, gentle braking for some steps, then full braking.
It starts from a bound on the state, and a ``bias`` is added to the acceleration throughout.
Position is monotone in all of these, so the lowest state with the bias ``-errors.model`` gives the
hindmost path, and the highest with ``+errors.model`` the foremost.
"""

import math
from typing import Final

from aoi_dmpc_ros.motion import Body, Path, Piece, State, drive, least_distance, state_of
from aoi_dmpc_ros.safety.settings import ShieldSettings
from aoi_dmpc_ros.signals import Packet, PromisedPath

ROUNDING: Final = 1e-6
"""Metres kept beyond ``min_gap``, against floating-point error."""

Envelopes = list[Path]
"""The envelopes of one vehicle. Each is true, so to stay behind any one of them is enough."""


def braking_input(body: Body, gentle_brake: float, gentle_steps: float) -> float:
    """Return the next input of a braking path that has so many gentle steps left, m/s^2.

    A fraction of a step is an input that lies as far from full braking toward gentle.
    """
    return -body.max_brake + min(max(gentle_steps, 0.0), 1.0) * (body.max_brake - gentle_brake)


def braking_path(
    body: Body,
    state: State,
    first: float | None,
    *,
    time: float,
    period: float,
    bias: float,
    gentle_brake: float = 0.0,
    gentle_steps: float = 0.0,
) -> Path:
    """Return the path from ``state`` at ``time`` to standstill. With no ``first``, it brakes at once."""
    position, speed, accel = state
    state = position, max(speed, 0.0), max(accel, -body.max_brake) + bias
    path: Path = []
    if first is not None:
        path, state = drive(state, first + bias, body.lag, time, time + period)
        time += period
    whole = int(gentle_steps)
    if whole > 0:
        pieces, state = drive(state, bias - gentle_brake, body.lag, time, time + whole * period)
        path.extend(pieces)
        time += whole * period
    if gentle_steps > whole:
        between = braking_input(body, gentle_brake, gentle_steps - whole)
        pieces, state = drive(state, between + bias, body.lag, time, time + period)
        path.extend(pieces)
        time += period
    path.extend(drive(state, bias - body.max_brake, body.lag, time, math.inf)[0])
    return path


def standing(position: float, time: float) -> Path:
    """Return the path of something that stands at a position from a time on."""
    return [Piece(time, position, 0.0, 0.0, 0.0, 0.0)]


def measured_envelope(
    front: Body, state: State, first: float | None, time: float, settings: ShieldSettings
) -> Path:
    """Return the envelope of a vehicle that measured ``state`` at ``time``.

    ``first`` is the input that it then commanded for a step, if it surely applied that.
    """
    errors = settings.errors
    position, speed, accel = state
    if first is not None:  # The speed limit may have cut it.
        first = front.limit(first, speed + errors.speed, accel + errors.accel, settings.period)
    least = (position - front.length - errors.position, speed - errors.speed, accel - errors.accel)
    return braking_path(front, least, first, time=time, period=settings.period, bias=-errors.model)


def promised_envelope(
    front: Body, promise: PromisedPath, time: float, settings: ShieldSettings
) -> Path:
    """Return the envelope of a vehicle that made a promise at ``time``."""
    return braking_path(
        front,
        (promise.position - front.length, promise.speed, promise.accel),
        promise.first,
        time=time,
        period=settings.period,
        bias=-settings.errors.model,
        gentle_brake=promise.brake,
        gentle_steps=promise.steps,
    )


def packet_envelope(sender: Body, packet: Packet, settings: ShieldSettings) -> Path:
    """Return the envelope that a packet gives: its sender's promise, or else full braking."""
    time = packet.step * settings.period
    if packet.promised_path is not None:
        return promised_envelope(sender, packet.promised_path, time, settings)
    first = packet.plan.item(0) if settings.exact_inputs else None
    return measured_envelope(sender, state_of(packet.state), first, time, settings)


def margin(path: Path, envelopes: Envelopes, min_gap: float) -> float:
    """Return by how many metres ``path`` keeps more than ``min_gap`` behind a vehicle, for ever.

    The result is negative if no envelope shows that, and is then only a guide.
    """
    best = -math.inf
    stop = path[-1].position + min_gap + ROUNDING
    is_last_further = envelopes[-1][-1].position > envelopes[0][-1].position
    for envelope in envelopes[::-1] if is_last_further else envelopes:
        spare = envelope[-1].position - stop
        if spare >= 0.0:
            spare = least_distance(envelope, path, path[0].start) - min_gap - ROUNDING
        if spare >= 0.0:
            return spare
        best = max(best, spare)
    return best
