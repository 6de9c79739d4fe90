"""What a vehicle on board knows to be ahead. It shares no clock, step or settings with the others.

Its predecessor states its own hindmost path. That never goes backwards, so drawn from the packet's
arrival it is behind the same path drawn from its making, and is a true envelope whatever the delay.
"""

import math
from typing import Final, NamedTuple

from aoi_dmpc_ros.motion import Path
from aoi_dmpc_ros.safety.paths import Envelopes, standing, sudden_stop

_CLEARLY_NEARER: Final = 0.1
"""Metres by which an obstacle must be nearer than the last to count as another one."""


class Hindmost(NamedTuple):
    """A rear bumper will never be behind a point that brakes from this state at once; in SI units."""

    position: float
    speed: float
    brake: float


class Arrivals:
    """Takes news at any time, and draws it when the next step begins."""

    def __init__(self) -> None:
        self._arrived: Hindmost | None = None
        self._radioed: Path = []
        self._clear = -math.inf
        self._obstacle = math.inf
        self._is_let_down = False

    def hear(self, hindmost: Hindmost, *, refutes: bool) -> None:
        """Take the predecessor's newest packet. It ``refutes`` the earlier ones if they may be false."""
        self._arrived = hindmost
        self._is_let_down = self._is_let_down or refutes

    def see(self, *, clear: float, obstacle: float) -> None:
        """Take lower bounds on where the predecessor is, and on the nearest thing in the way.

        A reading has no speed, so both may be standing. A sensor that cannot tell gives infinities.
        """
        self._is_let_down = self._is_let_down or obstacle < self._obstacle - _CLEARLY_NEARER
        self._clear = clear
        self._obstacle = obstacle

    def predecessor(self, time: float) -> Envelopes:
        """Return its envelopes in the step that begins at this time. Empty until it has been heard."""
        if (arrived := self._arrived) is not None:
            self._radioed = sudden_stop(arrived.position, arrived.speed, arrived.brake, time)
            self._arrived = None
        if not self._radioed:
            return []
        if self._clear == -math.inf:
            return [self._radioed]
        return [self._radioed, standing(self._clear, time)]

    def obstacle(self, time: float) -> Envelopes:
        """Return the envelope of what is in the way, if anything is."""
        return [standing(self._obstacle, time)] if self._obstacle < math.inf else []

    def take_let_down(self) -> bool:
        """Return whether news since the last call may have made the backup unsafe."""
        was_let_down = self._is_let_down
        self._is_let_down = False
        return was_let_down
