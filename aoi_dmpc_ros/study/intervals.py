"""95 % confidence intervals over seeds."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from scipy.special import betaincinv, stdtrit

_TAIL = 0.025


class Estimate(NamedTuple):
    """A value and its confidence interval. With a single sample the bounds are None."""

    value: float
    low: float | None = None
    high: float | None = None


def mean_of(values: Sequence[float]) -> Estimate | None:
    """Return the mean with Student's interval."""
    if len(values) < 2:
        return Estimate(float(values[0])) if values else None
    mean = statistics.fmean(values)
    error = statistics.stdev(values) / math.sqrt(len(values))
    half = float(stdtrit(len(values) - 1, 1.0 - _TAIL)) * error
    return Estimate(mean, mean - half, mean + half)


def share_of(hits: int, trials: int) -> Estimate | None:
    """Return a share with the exact interval of Clopper and Pearson, which holds for 0 hits too."""
    if not trials:
        return None
    low = float(betaincinv(hits, trials - hits + 1, _TAIL)) if hits else 0.0
    high = float(betaincinv(hits + 1, trials - hits, 1.0 - _TAIL)) if hits < trials else 1.0
    return Estimate(hits / trials, low, high)
