"""What the loop asks of a plant."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from aoi_dmpc_ros.signals import Array, Command, Measurement, Truth


class Plant(Protocol):
    """Holds the true state, and advances it a step at a time."""

    truth: Truth
    measurements: list[Measurement]

    def advance(self, commands: Sequence[Command]) -> list[Command]:
        """Apply one command per vehicle for a step, and return them as cut to the limits."""

    def unattended_input(self, index: int) -> Array:
        """Return what a vehicle applies when it has no command."""


def stand_in(plant: Plant, index: int, previous: Command | None) -> Command:
    """Return what a vehicle applies when its command is missing: its backup, while that lasts."""
    backup = np.zeros((0, 0)) if previous is None else previous.backup
    applied = backup[0] if len(backup) else plant.unattended_input(index)
    return Command(plant.truth.step, applied, "missed", math.nan, None, None, backup=backup[1:])
