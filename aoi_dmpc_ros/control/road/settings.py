"""The settings that the road controllers share."""

from dataclasses import dataclass
from typing import Final

from aoi_dmpc_ros.safety.settings import ShieldSettings

HOLD_SPEED: Final = 0.3
"""Below this speed, m/s, a vehicle that should stand applies its brakes."""
CLOSE_ENOUGH: Final = 1.0
"""A gap that is too long by less than this, m, is not worth moving off for."""
SPARE_TIME: Final = 0.02
"""Seconds kept beyond the safe gap, so that the shield seldom has to step in."""
LONGEST_PROMISE: Final = 2.0
"""Seconds of gentle braking that a follower promises at most. More would seldom shorten the gap
behind it, and would delay its answer to something new."""
_HOLDING_BRAKE: Final = 0.5
"""m/s^2. This stops a crawl within a second, and is gentle enough to move off from at once."""


@dataclass
class Settings(ShieldSettings):
    """What the shield assumes, and what only the controller needs."""

    horizon: int = 30
    speed_band: float = 3.0
    scale: float = 1.0
    """A factor on the speeds and distances that count as small. It is below 1 for a slow robot."""

    @property
    def holding_input(self) -> float:
        """A gentle command that keeps a vehicle at rest, on a slope too."""
        return -_HOLDING_BRAKE - self.errors.model
