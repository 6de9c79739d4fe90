"""Reads a speed trace: two columns, time in seconds and speed."""

import math
import re
from pathlib import Path

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.scenario.text import read_text
from aoi_dmpc_ros.scenario.trace_keys import Trace
from aoi_dmpc_ros.signals import Array

MAX_TRACE_BYTES = 256 << 20
_UNITS = {"m/s": 1.0, "km/h": 1.0 / 3.6, "mph": 0.44704}


def read_trace(trace: Trace) -> tuple[Array, Array]:
    """Return times from 0 in s, and speeds in m/s. Lines before the first number are skipped."""
    if trace.speed_unit is None:
        raise InputError(f"leader.trace.speed_unit: is required: one of {', '.join(_UNITS)}")
    rows: list[tuple[float, float]] = []
    for number, line in enumerate(read_text(Path(trace.file), MAX_TRACE_BYTES).splitlines(), 1):
        if not line.strip() or line.startswith("#") or not (rows or re.match(r"\s*[-+.\d]", line)):
            continue
        try:
            time, speed = map(float, re.split(r"\s*[,;\s]\s*", line.strip()))
        except ValueError:
            time = speed = math.nan
        if not math.isfinite(time + speed):
            raise InputError(
                f"leader.trace.file: {trace.file}: line {number}: must hold a time and a speed"
            )
        if rows and time <= rows[-1][0]:
            raise InputError(f"leader.trace.file: {trace.file}: line {number}: time must increase")
        rows.append((time, speed))
    if len(rows) < 2:
        raise InputError(f"leader.trace.file: {trace.file}: must have at least two rows")
    times, speeds = np.array(rows).T
    return times - times[0], speeds * _UNITS[trace.speed_unit]
