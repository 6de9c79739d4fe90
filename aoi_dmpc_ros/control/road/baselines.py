"""ACC, PATH's CACC and Ploeg's CACC, in the form that Plexe uses. None has a safety guarantee.

All sense the gap. The cooperative ones go on using their last packets, unless they are given a
timeout, after which they fall back on the range sensor.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Final

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.road.sensed_input import SensedInput
from aoi_dmpc_ros.motion import Body, State, state_of
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan

_STANDSTILL_GAP: Final = 2.0
"""m, as in Plexe."""
_ALONGSIDE: Final = 20.0
"""A vehicle makes way once one that merges is at most this many metres short of being ahead."""
_CLEAR_FOR: Final = 3.0
"""A vehicle accepts a new predecessor if, at present speeds, the standstill gap lasts this many seconds."""
_HINTS_FOR: Final = 1.0
"""Seconds after which a stale input says nothing more: two lags, by when the sensor shows its effect."""


@dataclass(frozen=True)
class Tuning:
    """What a study sets. The gains are named as in the scenario; None is the law's own default."""

    time_gap: float | None
    spacing: float | None
    gains: dict[str, float]


@dataclass(frozen=True)
class Fallback:
    """When a cooperative law stops trusting a packet, and how good its sensors are."""

    oldest_age: int
    """Steps. Older data is stale."""
    speed_error: float
    """The bound on the error of the predecessor's sensed speed, m/s."""


class Target:
    """What a law is told of a vehicle ahead, in m, m/s and m/s^2."""

    def __init__(self, gap: float, rate: float, speed: float, command: float) -> None:
        self.gap = gap
        self.rate = rate
        """Its speed minus the own, from the same source as ``gap``."""
        self.speed = speed
        self.command = command


class Baseline(Controller):
    """A feedback law on the gap to one vehicle.

    In a manoeuvre it applies the lower of its commands for the present and the next
    predecessor, whose gap it takes from the radio.
    """

    TIME_GAP: ClassVar[float] = 0.0
    SPACING: ClassVar[float] = _STANDSTILL_GAP
    """The defaults, in s and m. A law with no time gap cannot be given one."""

    def __init__(
        self,
        body: Body,
        others: Mapping[int, tuple[Body, State]],
        step: float,
        tuning: Tuning,
        *,
        head: int,
        fallback: Fallback | None,
    ) -> None:
        """Take the ``others`` that it hears, with their first states, and PATH's first ``head``."""
        self._body = body
        self._step = step
        self._time_gap = (tuning.time_gap or self.TIME_GAP) if self.TIME_GAP else 0.0
        self._spacing = self.SPACING if tuning.spacing is None else tuning.spacing
        self._gains = tuning.gains
        self._first_head = head
        self._oldest_age = math.inf if fallback is None else float(fallback.oldest_age)
        self._sensed = (
            None if fallback is None else SensedInput(step, fallback.speed_error, body.max_brake)
        )
        self._last_input = 0.0
        self._lengths = {name: other.length for name, (other, _) in others.items()}
        self._heard = {
            name: Packet(name, 0, np.array(state), np.zeros((1, 1)), np.zeros((0, 0)))
            for name, (_, state) in others.items()
        }

    def receive(self, packet: Packet) -> None:
        """Keep a neighbour's newest packet."""
        self._heard[packet.sender] = packet

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the law's command."""
        own, ahead, coming = state_of(measurement.state), measurement.ahead, measurement.next_ahead
        command = math.inf if ahead or coming else 0.0
        if ahead and math.isfinite(measurement.range):
            command = self.law(measurement, self._predecessor(measurement))
        elif ahead:
            command = self.out_of_range(measurement)
        clear = False
        if coming:
            target = self._radioed(measurement, coming)
            clear = target.gap > _STANDSTILL_GAP + max(-target.rate, 0.0) * _CLEAR_FOR
            if target.gap > -_ALONGSIDE or not ahead:
                command = min(command, self.law(measurement, target))
        self._last_input = self._body.limit(command, own[1], own[2], self._step)
        return Plan(np.array(self._last_input, ndmin=2), clear=clear)

    def _is_fresh(self, name: int, step: int) -> bool:
        return name in self._heard and step - self._heard[name].step <= self._oldest_age

    def _radioed(self, measurement: Measurement, name: int) -> Target:
        """Return a neighbour by its last packet, extrapolated by that packet's age."""
        packet, own = self._heard[name], state_of(measurement.state)
        position, speed_then, accel = state_of(packet.state)
        age = (measurement.step - packet.step) * self._step
        speed = max(speed_then + accel * age, 0.0)
        position += (speed_then + speed) / 2.0 * age
        gap = position - self._lengths[name] - own[0]
        return Target(gap, speed - own[1], speed, packet.plan.item(0))

    def _predecessor(self, measurement: Measurement) -> Target:
        """Return the vehicle in the sensor's sight, with what the radio adds while that serves."""
        gap, rate = measurement.range, measurement.range_rate
        radioed = self._radioed(measurement, measurement.ahead)
        if self._sensed is not None:
            _, own_speed, accel = state_of(measurement.state)
            speed = own_speed + rate
            self._sensed.add(measurement, speed)
            if measurement.stranger or not self._is_fresh(measurement.ahead, measurement.step):
                closing = self._time_gap * accel - rate
                age = (measurement.step - self._heard[measurement.ahead].step) * self._step
                is_a_hint = age <= _HINTS_FOR and not measurement.stranger
                last_heard = radioed.command if is_a_hint else 0.0
                return Target(gap, rate, speed, self._sensed.guess(closing, last_heard))
        return Target(gap, rate, radioed.speed, radioed.command)

    def out_of_range(self, measurement: Measurement) -> float:
        """Return the command while the range sensor sees nothing: the law, on the radioed gap.

        With stale data, the vehicle keeps its speed, or brakes if the law says so.
        """
        command = self.law(measurement, self._radioed(measurement, measurement.ahead))
        return command if self._is_fresh(measurement.ahead, measurement.step) else min(command, 0.0)

    @abstractmethod
    def law(self, measurement: Measurement, ahead: Target) -> float:
        """Return the command in m/s^2."""


class Acc(Baseline):
    """Adaptive cruise control at a time gap, which does not listen to the radio."""

    TIME_GAP: ClassVar[float] = 1.2

    def out_of_range(self, measurement: Measurement) -> float:
        """Keep the speed."""
        return 0.0

    def law(self, measurement: Measurement, ahead: Target) -> float:
        """Return the command."""
        error = ahead.gap - self._spacing - self._time_gap * state_of(measurement.state)[1]
        return (ahead.rate + self._gains["acc_gap"] * error) / self._time_gap


class PathCacc(Baseline):
    """A constant gap, from the radioed speeds and inputs of the predecessor and of a head."""

    SPACING: ClassVar[float] = 5.0

    def law(self, measurement: Measurement, ahead: Target) -> float:
        """Return the command."""
        share = self._gains["path_leader"]
        xi = self._gains["path_damping"]
        omega = self._gains["path_bandwidth"]
        speed, head = state_of(measurement.state)[1], self._head(measurement, ahead)
        to_head = share * (xi + math.sqrt(xi**2 - 1.0)) * omega
        damping = (2.0 * xi * omega - to_head) * (ahead.speed - speed)
        damping += to_head * (head.speed - speed)
        forward = (1.0 - share) * ahead.command + share * head.command
        return forward + damping + omega**2 * (ahead.gap - self._spacing)

    def _head(self, measurement: Measurement, ahead: Target) -> Target:
        """Return the head. The vehicle ahead stands in for one whose data does not serve."""
        name = measurement.head or self._first_head
        is_cut_off = self._sensed is not None and measurement.stranger > 0
        if is_cut_off or not self._is_fresh(name, measurement.step):
            return ahead
        return self._radioed(measurement, name)


class Ploeg(Baseline):
    """A time gap, with the predecessor's radioed input fed forward."""

    TIME_GAP: ClassVar[float] = 0.5

    def law(self, measurement: Measurement, ahead: Target) -> float:
        """Return the command, by a forward Euler step that stops at its target."""
        _, speed, accel = state_of(measurement.state)
        if speed <= 0.0:
            accel = max(accel, 0.0)
        headway = self._time_gap
        wanted = self._gains["ploeg_gap"] * (ahead.gap - self._spacing - headway * speed)
        wanted += self._gains["ploeg_speed"] * (ahead.rate - headway * accel)
        wanted += ahead.command
        return self._last_input + min(self._step / headway, 1.0) * (wanted - self._last_input)


BASELINES: dict[str, type[Baseline]] = {"acc": Acc, "path": PathCacc, "ploeg": Ploeg}
