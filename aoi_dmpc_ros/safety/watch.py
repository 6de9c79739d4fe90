"""Watches the assumptions: two things that a vehicle knows must never exclude each other.

If they do, an error bound is too small. The watch does not pick a side. It widens every bound that
could be to blame, far enough to cover both.
"""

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


class Watch:
    """It changes ``settings.errors``, which all parts of the vehicle read."""

    def __init__(self, body: Body, senders: Mapping[int, Body], settings: ShieldSettings) -> None:
        self._senders = senders
        self._settings = settings
        weakest = min([one.max_brake for one in (body, *senders.values())])
        self._most_model = max(_MOST_OF_BRAKES * weakest, settings.errors.model)
        self._packets: dict[int, Packet] = {}
        self._radioed: dict[tuple[int, int], float] = {}
        """By vehicle and step, its rear bumper by its own packet."""
        self._sensed: dict[tuple[int, int], tuple[float, float]] = {}
        """The bounds on that by the range sensor."""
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
        state = state_of(packet.state)
        if (last := self._packets.get(sender)) is not None:
            least = self._carried(last, packet.step, HINDMOST)
            most = self._carried(last, packet.step, FOREMOST)
            self.check(state, least, most, suspect=sender)
        self._packets[sender] = packet
        if self._settings.range_sensor:
            self._radioed[sender, packet.step] = state[0] - self._senders[sender].length
            self._compare(sender, packet.step)

    def see(self, vehicle: int, step: int, least: float, most: float) -> None:
        """Take the range sensor's bounds on a vehicle's rear bumper at a step."""
        self._sensed[vehicle, step] = least, most
        self._compare(vehicle, step)

    def _carried(self, packet: Packet, step: int, side: float) -> State:
        """Return a bound on the state of a packet's sender at a later step."""
        settings = self._settings
        body = self._senders[packet.sender]
        state = state_of(packet.state)
        queued: list[float] = packet.queued.tolist()
        first = later = body.max_accel if side == FOREMOST else -body.max_brake
        if settings.exact_inputs:
            first = packet.plan.item(0)
        if settings.exact_inputs and side == HINDMOST:
            highest = widened(state, settings.errors, FOREMOST)
            first = surely_applied(body, first, highest, queued, settings)
        _, after = bounding_path(
            body,
            widened(state, settings.errors, side),
            [(0.0, first), (settings.period, later)],
            (step - packet.step) * settings.period,
            queued=queued,
            settings=settings,
            side=side,
        )
        return after

    def _compare(self, vehicle: int, step: int) -> None:
        """Compare the radio and the range sensor, if both have spoken of this moment."""
        radioed = self._radioed.get((vehicle, step))
        sensed = self._sensed.get((vehicle, step))
        if radioed is not None and sensed is not None:
            errors = self._settings.errors
            excess = max(sensed[0] - radioed, radioed - sensed[1]) - errors.position
            if excess > _ROUNDING:
                self._note(Breach("range", vehicle, excess))
                across = excess + 2.0 * (errors.position + errors.range)
                self._settings.errors = replace(
                    errors, position=errors.position + across, range=errors.range + across
                )
        kept = _MEMORY / self._settings.period
        if len(self._radioed) > kept:
            del self._radioed[next(iter(self._radioed))]
        if len(self._sensed) > kept:
            del self._sensed[next(iter(self._sensed))]

    def _note(self, breach: Breach) -> None:
        self._breach = self._breach or breach
        self.has_fired = True
