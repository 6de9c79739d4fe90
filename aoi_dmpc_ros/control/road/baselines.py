"""ACC, PATH's CACC and Ploeg's CACC, in the form that Plexe uses. None has a safety guarantee.

All sense the gap. The cooperative ones go on using their last packets, with no timeout.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Final

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.motion import Body, State, state_of
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan

_STANDSTILL_GAP: Final = 2.0
_ALONGSIDE: Final = 20.0
"""A vehicle makes way once one that merges is at most this many metres short of being ahead."""


@dataclass(frozen=True)
class Tuning:
    """What a study sets. The gains are named as in the scenario; None is the law's own default."""

    time_gap: float | None
    spacing: float | None
    gains: dict[str, float]


class Baseline(Controller):
    """A feedback law on the gap to one vehicle.

    In a manoeuvre it applies the lower of its commands for the present and the next
    predecessor, whose gap it takes from the radio.
    """

    TIME_GAP: ClassVar[float] = 0.0
    SPACING: ClassVar[float] = _STANDSTILL_GAP
    """The defaults, in s and m."""

    def __init__(
        self, body: Body, others: Mapping[int, tuple[Body, State]], step: float, tuning: Tuning
    ) -> None:
        self._time_gap, self._gains = tuning.time_gap or self.TIME_GAP, tuning.gains
        self._spacing = self.SPACING if tuning.spacing is None else tuning.spacing
        self._body, self._step, self._last_input = body, step, 0.0
        self._lengths = {name: other.length for name, (other, _) in others.items()}
        self._heard = {
            name: Packet(name, 0, np.array(state), np.zeros((1, 1)), np.zeros((0, 0)))
            for name, (_, state) in others.items()
        }

    def receive(self, packet: Packet) -> None:
        """Keep a neighbour's newest packet."""
        self._heard[packet.sender] = packet

    def radioed(self, name: int, step: int) -> tuple[float, float]:
        """Return a neighbour's position and speed, extrapolated by their age."""
        stamp, (position, speed, accel) = self._heard[name].step, state_of(self._heard[name].state)
        age = (step - stamp) * self._step
        now = max(speed + accel * age, 0.0)
        return position + (speed + now) / 2.0 * age, now

    def radioed_input(self, name: int) -> float:
        """Return a neighbour's last known input."""
        command: float = self._heard[name].plan.item(0)
        return command

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the law's command."""
        step, own, command = measurement.step, state_of(measurement.state), math.inf
        ahead, gap, clear = measurement.ahead, measurement.range, False
        if ahead and math.isfinite(gap):
            command = self.law(step, own, ahead, gap, measurement.range_rate)
        elif ahead:
            command = self.out_of_range(step, own, ahead)
        if name := measurement.next_ahead:
            gap, rate = self._radioed_gap(step, own, name)
            clear = gap > _STANDSTILL_GAP + max(-rate, 0.0) * 3.0
            if gap > -_ALONGSIDE or not ahead:
                command = min(command, self.law(step, own, name, gap, rate))
        elif not ahead:
            command = 0.0
        self._last_input = self._body.limit(command, own[1], own[2], self._step)
        return Plan(np.array(self._last_input, ndmin=2), None, "ok", None, clear)

    def _radioed_gap(self, step: int, own: State, name: int) -> tuple[float, float]:
        theirs, their_speed = self.radioed(name, step)
        return theirs - self._lengths[name] - own[0], their_speed - own[1]

    def out_of_range(self, step: int, own: State, ahead: int) -> float:
        """Return the command while the range sensor sees nothing: the law, on the radioed gap."""
        return self.law(step, own, ahead, *self._radioed_gap(step, own, ahead))

    @abstractmethod
    def law(self, step: int, own: State, ahead: int, gap: float, rate: float) -> float:
        """Return the command behind a vehicle whose speed exceeds the own by ``rate``."""


class Acc(Baseline):
    """Adaptive cruise control at a time gap, which does not listen to the radio."""

    TIME_GAP: ClassVar[float] = 1.2

    def out_of_range(self, step: int, own: State, ahead: int) -> float:
        """Keep the speed."""
        return 0.0

    def law(self, step: int, own: State, ahead: int, gap: float, rate: float) -> float:
        """Return the command."""
        error = gap - self._spacing - self._time_gap * own[1]
        return (rate + self._gains["acc_gap"] * error) / self._time_gap


class PathCacc(Baseline):
    """A constant gap, from the radioed speeds and inputs of the predecessor and the leader."""

    SPACING: ClassVar[float] = 5.0

    def law(self, step: int, own: State, ahead: int, gap: float, rate: float) -> float:
        """Return the command."""
        share, xi, omega = (
            self._gains[f"path_{name}"] for name in ("leader", "damping", "bandwidth")
        )
        speed = own[1]
        their_speed, their_input = self.radioed(ahead, step)[1], self.radioed_input(ahead)
        lead_speed, lead_input = self.radioed(1, step)[1], self.radioed_input(1)
        to_leader = share * (xi + math.sqrt(xi**2 - 1.0)) * omega
        damping = (2.0 * xi * omega - to_leader) * (their_speed - speed)
        damping += to_leader * (lead_speed - speed)
        forward = (1.0 - share) * their_input + share * lead_input
        return forward + damping + omega**2 * (gap - self._spacing)


class Ploeg(Baseline):
    """A time gap, with the predecessor's radioed input fed forward."""

    TIME_GAP: ClassVar[float] = 0.5

    def law(self, step: int, own: State, ahead: int, gap: float, rate: float) -> float:
        """Return the command, by a forward Euler step that stops at its target."""
        _, speed, accel = own
        headway, accel = self._time_gap, accel if speed > 0.0 else max(accel, 0.0)
        target = self._gains["ploeg_gap"] * (gap - self._spacing - headway * speed)
        target += self._gains["ploeg_speed"] * (rate - headway * accel)
        target += self.radioed_input(ahead)
        return self._last_input + min(self._step / headway, 1.0) * (target - self._last_input)


BASELINES: dict[str, type[Baseline]] = {"acc": Acc, "path": PathCacc, "ploeg": Ploeg}
