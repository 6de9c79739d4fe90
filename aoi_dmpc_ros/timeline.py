"""Values that change at given steps."""

from bisect import bisect_right
from dataclasses import dataclass


@dataclass(frozen=True)
class Timeline:
    """Values that each hold from a step until the next one's."""

    steps: tuple[int, ...] = ()
    values: tuple[float, ...] = ()

    def at(self, step: int) -> float | None:
        """Return the value in force, or None before the first."""
        index = bisect_right(self.steps, step)
        return self.values[index - 1] if index else None
