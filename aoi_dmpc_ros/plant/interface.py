"""What the loop asks of a plant."""

from collections.abc import Sequence
from typing import Protocol

from aoi_dmpc_ros.signals import Array, Command, Measurement, Truth


class Plant(Protocol):
    """Holds the true state, and advances it a step at a time."""

    truth: Truth
    measurements: list[Measurement]

    def advance(self, commands: Sequence[Command]) -> None:
        """Apply one command per vehicle for a step."""

    def unattended_input(self, index: int) -> Array:
        """Return what a vehicle applies when it has no command."""
