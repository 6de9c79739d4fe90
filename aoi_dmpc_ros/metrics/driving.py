"""Gaps, comfort and waves of a platoon, as values by step and vehicle."""

import numpy as np

from aoi_dmpc_ros.signals import Array, BoolArray, IntArray
from aoi_dmpc_ros.simulation.loop import Step

_MOVING = 1.0
"""m/s. A lower speed is too small to divide a gap by."""
_CLOSING = 0.01
"""m/s. Likewise a lower closing speed."""


def driving_series(steps: list[Step], settled: BoolArray, period: float) -> dict[str, Array]:
    """Return the values to tally, by name. NaN stands for none.

    The ``steps`` are consecutive and last ``period`` seconds each. ``settled`` marks those that
    count in the ``settled_`` metrics.
    """
    states = np.array([step.before.states for step in steps] + [steps[-1].after.states])
    gaps = np.array([step.before.gaps for step in steps])
    ahead = np.array([step.before.ahead for step in steps])
    is_joining = np.array([step.before.next_ahead for step in steps]) > 0
    speed = states[:-1, :, 1]
    closing = speed - np.take_along_axis(speed, ahead - 1, axis=1)
    return {
        "gap": gaps,
        "settled_gap": gaps[settled],
        "headway": gaps / np.where(speed > _MOVING, speed, np.nan),
        "ttc": np.maximum(gaps, 0.0) / np.where(closing > _CLOSING, closing, np.nan),
        **_comfort(states, (ahead > 0) | is_joining, settled, period),
        **_first_and_last(states[:-1][settled], ahead[settled]),
    }


def _comfort(
    states: Array, counts: BoolArray, settled: BoolArray, period: float
) -> dict[str, Array]:
    """Return the accelerations and jerks where ``counts``; ``states`` has one step more.

    The model's acceleration jumps to 0 as a vehicle comes to rest. Divided by the period, that
    jump would measure only the period, so such a step has no jerk.
    """
    speeds, accels = states[:, :, 1], states[:, :, 2]
    comes_to_rest = (speeds[:-1] > 0.0) & (speeds[1:] == 0.0) & (accels[1:] == 0.0)
    accel = np.where(counts, accels[:-1], np.nan)
    jerk = np.where(counts & ~comes_to_rest, np.abs(np.diff(accels, axis=0)) / period, np.nan)
    brake = np.abs(np.minimum(accel, 0.0))
    return {
        "accel": np.maximum(accel, 0.0),
        "accel_squared": accel**2,
        "settled_accel_squared": accel[settled] ** 2,
        "brake": brake,
        "settled_brake": brake[settled],
        "jerk": jerk,
        "jerk_squared": jerk**2,
        "settled_jerk_squared": jerk[settled] ** 2,
    }


def _first_and_last(states: Array, ahead: IntArray) -> dict[str, Array]:
    """Return how far apart the first and the last vehicle in the lane are, and their accelerations."""
    follows = ahead > 0
    by_number = np.zeros((len(ahead), ahead.shape[1] + 1), bool)
    np.put_along_axis(by_number, ahead, values=True, axis=1)
    is_followed = by_number[:, 1:]
    is_followed[:, 0] |= ~follows.any(axis=1)  # With no pair in the lane, vehicle 1 stands for it.
    positions = np.where(follows | is_followed, states[:, :, 0], np.nan)
    first = (is_followed & ~follows).argmax(axis=1)
    last = np.nanargmin(positions, axis=1)
    rows = np.arange(len(ahead))
    return {
        "settled_length": np.nanmax(positions, axis=1) - positions[rows, last],
        "leader_swing": np.abs(states[rows, first, 2]),
        "tail_swing": np.abs(states[rows, last, 2]),
    }
