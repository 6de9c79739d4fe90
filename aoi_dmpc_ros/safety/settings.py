"""What a shield takes to be true."""

import math
from dataclasses import dataclass
from typing import Final, NamedTuple

from aoi_dmpc_ros.motion import Body, Errors, State

SPARE_GAP: Final = 0.3
"""Metres of room that a vehicle does not promise away, and that a follower keeps beyond the safe
gap. Without them, each small correction would run into the shield."""


@dataclass
class ShieldSettings:
    """The guarantee holds while these are true. Each vehicle has its own."""

    period: float
    """The length of a step, s."""
    min_gap: float
    errors: Errors
    """The shield widens a bound that it has seen exceeded."""
    least_age: int = 1
    """The age of a packet on arrival, in steps."""
    exact_inputs: bool = True
    """Whether a command is surely applied. Against the wall clock it may come too late."""
    promised_brake: float = 0.0
    """The gentle braking of promises and backups, m/s^2; 0 is none."""
    range_sensor: bool = False
    trusts_radio: bool = True
    """Whether packets count for safety. Without, the range sensor alone does. The shield ends this
    trust when the two contradict each other."""
    sensor_delay: int = 0
    """The age of the range sensor's readings, in steps."""
    max_range: float = math.inf
    stranger_brake: float | None = None
    """The hardest that a stranger brakes, m/s^2; None if the lane has no strangers."""

    def dead_times(self, body: Body) -> tuple[float, float]:
        """Return the least and the most dead time of a vehicle, s."""
        error = self.errors.dead_time
        return max(body.dead_time - error, 0.0), body.dead_time + error


class Neighbour(NamedTuple):
    """What a vehicle believes of one that it may come to follow, before any packet."""

    body: Body
    initial_state: State
    promised_steps: float
    """The most steps of gentle braking that it promises."""
