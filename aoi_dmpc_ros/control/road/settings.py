"""The settings that the road controllers share."""

from dataclasses import dataclass

from aoi_dmpc_ros.motion import Errors

HOLD_SPEED = 0.3
"""Below this speed, m/s, a vehicle that should stand applies its brakes."""


@dataclass(frozen=True)
class Settings:
    """What every vehicle of a platoon is set to."""

    step: float
    horizon: int
    min_gap: float
    errors: Errors
    least_age: int = 1
    """The age of a packet on arrival."""
    exact_inputs: bool = True
    """Whether a packet's first input is surely applied. Against the wall clock it may come too late."""

    @property
    def holding_input(self) -> float:
        """A gentle command that keeps a vehicle at rest, on a slope too."""
        return -0.5 - self.errors.model
