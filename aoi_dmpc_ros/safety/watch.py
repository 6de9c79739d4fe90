"""Watches the assumptions: two things that a vehicle knows must never exclude each other.

If they do, an error bound is too small. The watch does not pick a side. It widens every bound that
could be to blame, far enough to cover both. If the two are the radio and the range sensor, the vehicles'
positions may drift further apart, so from then on only the sensor counts, with its widened bound.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Final

from aoi_dmpc_ros.motion import Body, State, state_of
from aoi_dmpc_ros.safety.paths import FOREMOST, HINDMOST, bounding_path, surely_applied, widened
from aoi_dmpc_ros.safety.settings import ShieldSettings
from aoi_dmpc_ros.signals import Breach, Packet

_ROUNDING: Final = 1e-6
"""An excess below this, in SI units, may be floating-point error."""
_MOST_OF_BRAKES: Final = 0.5
"""The bound on the model's error grows to at most this share of the brakes. At all of them, no
stop could be planned."""
_MEMORY: Final = 3.0
"""Seconds for which packets and readings wait for one of the same moment. Each can be 2 s late."""


def _covering(bound: float, excess: float, width: float) -> float:
    """Return a bound under which a measurement covers an interval that it missed by ``excess``.

    Of the interval's ``width``, only what an earlier measurement's error can explain counts.
    """
    return bound + excess + min(width, 2.0 * bound) if excess > _ROUNDING else bound


class _Moment:
    """Where the predecessor's rear bumper was at a step, by its packet and by the range sensor."""

    def __init__(self, vehicle: int, step: int) -> None:
        self.vehicle = vehicle
        self.step = step
        self.radioed: float | None = None
        self.at_least = -math.inf
        self.at_most = math.inf


class _Heard:
    """What a packet says of its sender's motion."""

    def __init__(self, packet: Packet) -> None:
        self.step = packet.step
        self.state = state_of(packet.state)
        self.command: float = packet.plan.item(0)
        self.queued: list[float] = packet.queued.tolist()


class Watch:
    """It changes ``errors`` and ``trusts_radio`` in the settings, which all parts of the vehicle read."""

    def __init__(self, body: Body, senders: Mapping[int, Body], settings: ShieldSettings) -> None:
        self._senders = senders
        self._settings = settings
        weakest = min([one.max_brake for one in (body, *senders.values())])
        self._most_model = max(_MOST_OF_BRAKES * weakest, settings.errors.model)
        self._heard: dict[int, _Heard] = {}
        self._predecessor = 0
        self._moments = [_Moment(0, 0)] * math.ceil(_MEMORY / settings.period)
        """A ring, by step."""
        self._breach: Breach | None = None
        self.has_fired = False

    def take_breach(self) -> Breach | None:
        """Return the first breach since the last call."""
        breach = self._breach
        self._breach = None
        return breach

    def check(self, measured: State, least: State, most: State, *, suspect: int) -> None:
        """Compare a measurement with the bounds that the model has carried up to it."""
        errors = self._settings.errors
        position = max(least[0] - measured[0], measured[0] - most[0]) - errors.position
        speed = max(least[1] - measured[1], measured[1] - most[1]) - errors.speed
        accel = max(least[2] - measured[2], measured[2] - most[2]) - errors.accel
        if position <= _ROUNDING and speed <= _ROUNDING and accel <= _ROUNDING:
            return
        period = self._settings.period
        position = max(position, 0.0)
        speed = max(speed, 0.0)
        accel = max(accel, 0.0)
        # An error in one also shows in its integrals. Blame the one that has done the most in a step.
        _, quantity, excess = max(
            (position, "position", position),
            (speed * period, "speed", speed),
            (accel * period**2, "accel", accel),
        )
        self._note(Breach(quantity, suspect, excess))
        self._settings.errors = replace(
            errors,
            position=_covering(errors.position, position, most[0] - least[0]),
            speed=_covering(errors.speed, speed, most[1] - least[1]),
            accel=_covering(errors.accel, accel, most[2] - least[2]),
            model=min(errors.model + max(speed / period, accel), self._most_model),
        )

    def hear(self, packet: Packet) -> None:
        """Compare a packet with its sender's last, on that sender's own steps and from both sides."""
        sender = packet.sender
        body = self._senders[sender]
        heard = _Heard(packet)
        if (last := self._heard.get(sender)) is not None:
            least = self._carried(body, last, heard.step, HINDMOST)
            most = self._carried(body, last, heard.step, FOREMOST)
            self.check(heard.state, least, most, suspect=sender)
        self._heard[sender] = heard
        if sender == self._predecessor:
            moment = self._moment(heard.step)
            moment.radioed = heard.state[0] - body.length
            self._compare(moment)

    def see(self, predecessor: int, step: int, at_least: float, at_most: float) -> None:
        """Take the range sensor's bounds on the predecessor's rear bumper at a step."""
        self._predecessor = predecessor
        moment = self._moment(step)
        moment.at_least = at_least
        moment.at_most = at_most
        self._compare(moment)

    def _carried(self, body: Body, heard: _Heard, step: int, side: float) -> State:
        """Return a bound on the state of a packet's sender at a later step."""
        settings = self._settings
        later = body.max_accel if side == FOREMOST else -body.max_brake
        first = heard.command if settings.exact_inputs else later
        if side == HINDMOST:
            highest = widened(heard.state, settings.errors, FOREMOST)
            first = surely_applied(body, first, highest, heard.queued, settings)
        _, after = bounding_path(
            body,
            widened(heard.state, settings.errors, side),
            [(0.0, first), (settings.period, later)],
            (step - heard.step) * settings.period,
            queued=heard.queued,
            settings=settings,
            side=side,
        )
        return after

    def _moment(self, step: int) -> _Moment:
        index = step % len(self._moments)
        moment = self._moments[index]
        if moment.step != step or moment.vehicle != self._predecessor:
            moment = self._moments[index] = _Moment(self._predecessor, step)
        return moment

    def _compare(self, moment: _Moment) -> None:
        """Compare the radio and the range sensor, as far as both have spoken of a moment."""
        if (radioed := moment.radioed) is None:
            return
        errors = self._settings.errors
        excess = max(moment.at_least - radioed, radioed - moment.at_most) - errors.position
        if excess > _ROUNDING:
            self._note(Breach("range", moment.vehicle, excess))
            across = excess + 2.0 * (errors.position + errors.range)
            self._settings.errors = replace(
                errors, position=errors.position + across, range=errors.range + across
            )
            self._settings.trusts_radio = False

    def _note(self, breach: Breach) -> None:
        self._breach = self._breach or breach
        self.has_fired = True
