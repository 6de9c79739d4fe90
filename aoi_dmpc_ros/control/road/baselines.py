"""ACC, PATH's CACC and Ploeg's CACC, with the gains that Plexe uses. None has a safety guarantee.

All sense the gap. The cooperative ones go on using their last packets, with no timeout.
"""

from abc import abstractmethod
from collections.abc import Mapping

import numpy as np

from aoi_dmpc_ros.control.interface import Controller, Plan
from aoi_dmpc_ros.motion import Body, State
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet

_STANDSTILL_GAP = 2.0
_ALONGSIDE = 20.0
"""A vehicle makes way once one that merges is at most this many metres short of being ahead."""


class Baseline(Controller):
    """A feedback law on the gap to one vehicle.

    In a manoeuvre it applies the lower of its commands for the present and the next
    predecessor, whose gap it takes from the radio.
    """

    def __init__(self, body: Body, others: Mapping[int, tuple[Body, State]], step: float) -> None:
        self._body, self._step, self._last_input = body, step, 0.0
        self._lengths = {name: other.length for name, (other, _) in others.items()}
        self._heard = {name: (0, state, 0.0) for name, (_, state) in others.items()}

    def receive(self, packet: Packet) -> None:
        """Keep a neighbour's state and input."""
        position, speed, accel = packet.state.tolist()
        self._heard[packet.sender] = packet.step, (position, speed, accel), float(packet.plan[0, 0])

    def radioed(self, name: int, step: int) -> tuple[float, float, float]:
        """Return a neighbour's position and speed, extrapolated by their age, and its last input."""
        stamp, (position, speed, accel), command = self._heard[name]
        age = (step - stamp) * self._step
        now = max(speed + accel * age, 0.0)
        return position + (speed + now) / 2.0 * age, now, command

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the law's command."""
        position, speed, accel = measurement.state.tolist()
        commands, clear = [], False
        if measurement.ahead:
            commands.append(
                self.law(measurement, measurement.ahead, measurement.range, measurement.range_rate)
            )
        if name := measurement.next_ahead:
            theirs, their_speed, _ = self.radioed(name, measurement.step)
            gap, rate = theirs - self._lengths[name] - position, their_speed - speed
            clear = gap > _STANDSTILL_GAP + max(-rate, 0.0) * 3.0
            if gap > -_ALONGSIDE or not commands:
                commands.append(self.law(measurement, name, gap, rate))
        self._last_input = self._body.limit(min(commands, default=0.0), speed, accel, self._step)
        return Plan(np.array([[self._last_input]]), clear=clear)

    @abstractmethod
    def law(self, measurement: Measurement, ahead: int, gap: float, rate: float) -> float:
        """Return the command behind a vehicle whose speed exceeds the own by ``rate``."""


class Acc(Baseline):
    """Adaptive cruise control at a time headway of 1.2 s, with no radio."""

    def law(self, measurement: Measurement, ahead: int, gap: float, rate: float) -> float:
        """Return the command."""
        headway, weight = 1.2, 0.1
        return (
            rate + weight * (gap - _STANDSTILL_GAP - headway * float(measurement.state[1]))
        ) / headway


class PathCacc(Baseline):
    """A constant gap of 5 m, from the radioed speeds and inputs of the predecessor and the leader."""

    def law(self, measurement: Measurement, ahead: int, gap: float, rate: float) -> float:
        """Return the command."""
        speed = float(measurement.state[1])
        _, their_speed, their_input = self.radioed(ahead, measurement.step)
        _, lead_speed, lead_input = self.radioed(1, measurement.step)
        damping = 0.3 * (their_speed - speed) + 0.1 * (lead_speed - speed)
        return 0.5 * their_input + 0.5 * lead_input + damping + 0.04 * (gap - 5.0)


class Ploeg(Baseline):
    """A time headway of 0.5 s, with the predecessor's radioed input fed forward."""

    def law(self, measurement: Measurement, ahead: int, gap: float, rate: float) -> float:
        """Return the command, by a forward Euler step that stops at its target."""
        headway, (_, speed, accel) = 0.5, measurement.state.tolist()
        accel = accel if speed > 0.0 else max(accel, 0.0)
        target = 0.2 * (gap - _STANDSTILL_GAP - headway * speed) + 0.7 * (rate - headway * accel)
        target += self._heard[ahead][2]
        return self._last_input + min(self._step / headway, 1.0) * (target - self._last_input)


BASELINES: dict[str, type[Baseline]] = {"acc": Acc, "path": PathCacc, "ploeg": Ploeg}
