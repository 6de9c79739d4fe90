"""How a station picks a resource for itself: TS 36.213 §14.1.1.6, and TS 38.214 §8.1.4.

A *candidate* is a run of subchannels, as wide as the packet, in one subframe.
"""

import math

import numpy as np

from aoi_dmpc_ros.radio.sidelink.grid import milliwatts
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray

_SHARE = 0.2
"""The choice is made among at least this share of all candidates."""
_FIRST_THRESHOLD = milliwatts(-110.0)
"""A reservation that is heard above this power, in a subchannel, bars a candidate."""


def by_candidate(values: Array, width: int, combine: np.ufunc) -> Array:
    """Combine the values of each candidate's subchannels, which run along the last axis."""
    starts = values.shape[-1] - width + 1
    combined = values[..., :starts]
    for offset in range(1, width):
        combined = combine(combined, values[..., offset : offset + starts])
    return combined


def _unreserved(reserved: Array, unheard: BoolArray, wanted: int) -> BoolArray:
    """Mark each station's candidates that are left once the threshold has doubled to leave ``wanted``."""
    has_choice = np.mean(~unheard, axis=1, keepdims=True) >= _SHARE
    levels = np.where((unheard & has_choice)[..., None], np.inf, reserved).reshape(len(unheard), -1)
    needed = np.sort(levels, axis=1)[:, wanted - 1, None].clip(min=_FIRST_THRESHOLD)
    threshold = _FIRST_THRESHOLD * np.exp2(np.ceil(np.log2(needed / _FIRST_THRESHOLD)))
    return levels <= np.maximum(threshold, needed)


def pick(
    width: int,
    *,
    reserved: Array,
    energy: Array | None,
    unheard: BoolArray,
    rng: np.random.Generator,
) -> tuple[IntArray, IntArray]:
    """Return a subframe and a subchannel for each of some stations, whose packets have this ``width``.

    ``reserved`` and ``energy`` are powers, shape (stations, subframes, subchannels). Only LTE ranks
    by the latter. ``unheard`` marks the subframes in which a station has sent, and so could not listen.
    """
    levels = by_candidate(reserved, width, np.maximum)
    wanted = math.ceil(_SHARE * levels[0].size)
    left = _unreserved(levels, unheard, wanted)
    if energy is not None:
        sums = np.where(left, by_candidate(energy, width, np.add).reshape(left.shape), np.inf)
        left = sums <= np.sort(sums, axis=1)[:, wanted - 1, None]
    chosen = np.where(left, rng.random(left.shape), np.inf).argmin(axis=1)
    return np.divmod(chosen, levels.shape[2])
