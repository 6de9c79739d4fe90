"""The actuator of ``motion.py`` over a whole log at once, and the readings that it must explain."""

import numpy as np
import scipy

from aoi_dmpc_ros.readers.vehicle_log import VehicleLog
from aoi_dmpc_ros.signals import Array, BoolArray

SETTLING = 3.0
"""Seconds after the start of a log, or a pause in it, in which the actuator's state is unknown."""
_CREEP = 0.05
"""Below this speed in m/s, a vehicle may be standing however good its readings are."""
_LEAST_PAUSE = 0.5
"""Seconds. A pause is also ten times as long as the usual wait for a reading."""


def respond(starts: Array, inputs: Array, lag: float, times: Array) -> tuple[Array, Array]:
    """Return the actuator's acceleration (m/s^2) at the ``times``, and its integral (m/s).

    Each input acts from its start until the next one's. The first has always acted.
    """
    lag = max(lag, 1e-9)
    spans = np.diff(starts)
    kept = np.exp(-spans / lag)
    # a[k + 1] - kept[k] a[k] = (1 - kept[k]) u[k] is a system with two diagonals.
    diagonals = np.array([np.ones(len(starts)), np.append(-kept, 0.0)])
    driven = np.append(inputs[0], (1.0 - kept) * inputs[:-1])
    at_starts = scipy.linalg.solve_banded((1, 0), diagonals, driven, check_finite=False)
    index = np.maximum(np.searchsorted(starts, times, side="right") - 1, 0)
    since = times - starts[index]
    held = inputs[index]
    accels = held + (at_starts[index] - held) * np.exp(-np.maximum(since, 0.0) / lag)
    commanded = np.append(0.0, np.cumsum(inputs[:-1] * spans))[index] + held * since
    return accels, commanded - lag * accels


def spacing(log: VehicleLog) -> float:
    """Return the usual time between two readings, s."""
    return float(np.median(np.diff(log.times)))


def standing_speed(log: VehicleLog) -> float:
    """Return the highest reading that a standing vehicle may give, m/s: about five times the noise."""
    bends = np.abs(np.diff(log.speeds, 2))
    return _CREEP + 3.0 * float(np.median(bends))


def is_known(log: VehicleLog, settling: float = SETTLING) -> BoolArray:
    """Mark the readings before which the log has the commands of ``settling`` seconds."""
    waits = np.diff(log.times, prepend=-np.inf)
    resumes = waits > max(_LEAST_PAUSE, 10.0 * spacing(log))
    since = np.maximum.accumulate(np.where(resumes, log.times, log.command_times[0]))
    since = np.maximum(since, log.command_times[0])
    last_span = log.command_times[-1] - log.command_times[-2]
    return (log.times >= since + settling) & (log.times <= log.command_times[-1] + last_span)


def is_moving(log: VehicleLog) -> BoolArray:
    """Mark the readings at which the vehicle surely does not stand."""
    return log.speeds > standing_speed(log)


def stretches(marks: BoolArray) -> list[slice]:
    """Return each run of marked readings."""
    edges = np.flatnonzero(np.diff(marks, prepend=False, append=False)).tolist()
    return [slice(*pair) for pair in zip(edges[::2], edges[1::2], strict=True)]
