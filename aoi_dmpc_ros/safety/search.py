"""Finds the edge of safety along one number."""

from collections.abc import Callable
from typing import Final

_TRIES: Final = 8
_NEAR_ENOUGH: Final = 2e-3
"""The search ends after this many tries, or this many metres short of the edge."""
_INSET: Final = 0.02
"""Each try stays this share of the bracket away from its ends, so that the bracket shrinks."""


def highest_safe(spare: Callable[[float], float], low: float, high: float) -> float | None:
    """Return ``high``, or else a value near the highest whose ``spare`` is not negative, if any.

    Whatever is returned has been tried. The search is the secant method, kept within its bracket.
    """
    if (at_high := spare(high)) >= 0.0:
        return high
    if low >= high or not (at_low := spare(low)) >= 0.0:
        return None
    for _ in range(_TRIES):
        share = (at_low - min(_NEAR_ENOUGH, at_low) / 2.0) / (at_low - at_high)
        value = low + (high - low) * min(max(share, _INSET), 1.0 - _INSET)
        if (found := spare(value)) < 0.0:
            high, at_high = value, found
            at_low /= 2.0
        elif found < _NEAR_ENOUGH:
            return value
        else:
            low, at_low = value, found
    return low
