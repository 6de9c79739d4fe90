"""The paths that bound where a vehicle can be, and the comparison of two.

Each is a *braking path*: an input for one step, gentle braking for some steps, then full braking.
Position is monotone in the state, the input and the model's error. So the *hindmost* path starts
from the lowest state, adds ``-errors.model`` to the acceleration, and takes at each moment the
lowest command that the dead time allows to be acting. The *foremost* path is the opposite.
"""

import math
from typing import Final

from aoi_dmpc_ros.dead_time import (
    SAME_MOMENT,
    Inputs,
    acting,
    last_commands,
    speed_to_come,
    steps_queued,
)
from aoi_dmpc_ros.motion import Body, Errors, Path, Piece, State, drive, least_distance, state_of
from aoi_dmpc_ros.safety.settings import ShieldSettings
from aoi_dmpc_ros.signals import Packet, PromisedPath

ROUNDING: Final = 1e-6
"""Metres kept beyond ``min_gap``, against floating-point error."""

FOREMOST: Final = 1.0
HINDMOST: Final = -1.0
"""The two sides from which a path can bound a vehicle."""

Envelopes = list[Path]
"""The envelopes of one vehicle. Each is true, so to stay behind any one of them is enough."""


def braking_input(body: Body, gentle_brake: float, gentle_steps: float) -> float:
    """Return the next input of a braking path that has so many gentle steps left, m/s^2.

    A fraction of a step is an input that lies as far from full braking toward gentle.
    """
    return -body.max_brake + min(max(gentle_steps, 0.0), 1.0) * (body.max_brake - gentle_brake)


def _acting(
    body: Body, issued: Inputs, queued: list[float], settings: ShieldSettings, side: float
) -> Inputs:
    """Return the inputs that act at worst, under the queued commands and then the issued ones."""
    least, most = settings.dead_times(body)
    if not most:
        return issued
    now = issued[0][0]
    unknown = body.max_accel if side == FOREMOST else -body.max_brake
    past = last_commands(queued, steps_queued(most, settings.period), unknown)
    earlier = [(now - (len(past) - n) * settings.period, past[n]) for n in range(len(past))]
    return acting(earlier + issued, now, least, most, highest=side == FOREMOST)


def bounding_path(
    body: Body,
    state: State,
    issued: Inputs,
    end: float,
    *,
    queued: list[float],
    settings: ShieldSettings,
    side: float,
) -> tuple[Path, State]:
    """Return the path on one ``side`` from the time of the first command, and the state at ``end``."""
    bias = side * settings.errors.model
    position, speed, accel = state
    state = position, max(speed, 0.0), max(accel, -body.max_brake) + bias
    inputs = _acting(body, issued, queued, settings, side)
    path: Path = []
    for index in range(len(inputs)):
        start, command = inputs[index]
        is_last = index + 1 == len(inputs) or inputs[index + 1][0] > end - SAME_MOMENT
        until = end if is_last else inputs[index + 1][0]
        pieces, state = drive(state, command + bias, body.lag, start, until)
        path.extend(pieces)
        if is_last:
            break
    return path, (state[0], state[1], state[2] - bias)


def braking_path(
    body: Body,
    state: State,
    first: float | None,
    *,
    time: float,
    queued: list[float],
    settings: ShieldSettings,
    side: float,
    gentle_brake: float = 0.0,
    gentle_steps: float = 0.0,
) -> Path:
    """Return the path from ``state`` at ``time`` to standstill. With no ``first``, it brakes at once.

    A base that holds a command may do so at any time. It gets furthest if that is straight away.
    """
    period = settings.period
    issued: Inputs = []
    if first is not None:
        issued.append((time, first))
        time += period
    if body.holds_for and side == FOREMOST:
        issued.append((time, 0.0 if first is None else max(first, 0.0)))
        time += body.holds_for
    whole = int(gentle_steps)
    if whole > 0:
        issued.append((time, -gentle_brake))
        time += whole * period
    if gentle_steps > whole:
        issued.append((time, braking_input(body, gentle_brake, gentle_steps - whole)))
        time += period
    issued.append((time, -body.max_brake))
    path, _ = bounding_path(
        body, state, issued, math.inf, queued=queued, settings=settings, side=side
    )
    return path


def standing(position: float, time: float) -> Path:
    """Return the path of something that stands at a position from a time on."""
    return [Piece(time, position, 0.0, 0.0, 0.0, 0.0)]


def sudden_stop(position: float, speed: float, brake: float, time: float) -> Path:
    """Return the path of something that brakes from a time on, with no lag and no dead time."""
    if brake == math.inf:
        return standing(position, time)
    return drive((position, speed, 0.0), -brake, 0.0, time, math.inf)[0]


def widened(state: State, errors: Errors, side: float) -> State:
    """Return the bound on one side of a measured state."""
    position, speed, accel = state
    return (
        position + side * errors.position,
        max(speed + side * errors.speed, 0.0),
        accel + side * errors.accel,
    )


def surely_applied(
    body: Body, command: float, highest: State, queued: list[float], settings: ShieldSettings
) -> float:
    """Return what is left of a command when the speed limit cuts it as far as it may."""
    _, speed, accel = highest
    least, most = settings.dead_times(body)
    if most:
        past = last_commands(queued, steps_queued(most, settings.period), body.max_accel)
        speed += speed_to_come(past, settings.period, least, most)
    return body.limit(command, speed, accel, settings.period)


def measured_envelope(
    front: Body,
    state: State,
    first: float | None,
    *,
    time: float,
    queued: list[float],
    settings: ShieldSettings,
) -> Path:
    """Return the envelope of a vehicle that measured ``state`` at ``time``.

    ``first`` is the input that it then commanded for a step, if it surely took that.
    """
    errors = settings.errors
    if first is not None:
        first = surely_applied(front, first, widened(state, errors, FOREMOST), queued, settings)
    least = widened((state[0] - front.length, state[1], state[2]), errors, HINDMOST)
    if front.sudden_brake is not None:
        return sudden_stop(least[0], least[1], front.sudden_brake, time)
    return braking_path(
        front, least, first, time=time, queued=queued, settings=settings, side=HINDMOST
    )


def promised_envelope(
    front: Body,
    promise: PromisedPath,
    *,
    time: float,
    queued: list[float],
    settings: ShieldSettings,
) -> Path:
    """Return the envelope of a vehicle that made a promise at ``time``."""
    return braking_path(
        front,
        (promise.position - front.length, promise.speed, promise.accel),
        promise.first,
        time=time,
        queued=queued,
        settings=settings,
        side=HINDMOST,
        gentle_brake=promise.brake,
        gentle_steps=promise.steps,
    )


def packet_envelope(sender: Body, packet: Packet, settings: ShieldSettings) -> Path:
    """Return the envelope that a packet gives: its sender's promise, or else full braking."""
    time = packet.step * settings.period
    queued: list[float] = packet.queued.tolist()
    if (promise := packet.promised_path) is not None:
        return promised_envelope(sender, promise, time=time, queued=queued, settings=settings)
    first = packet.plan.item(0) if settings.exact_inputs else None
    state = state_of(packet.state)
    return measured_envelope(sender, state, first, time=time, queued=queued, settings=settings)


def cruising_queue(body: Body, settings: ShieldSettings) -> list[float]:
    """Return the queued commands of a vehicle that has been cruising, as all have before step 0."""
    return [0.0] * steps_queued(settings.dead_times(body)[1], settings.period)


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
