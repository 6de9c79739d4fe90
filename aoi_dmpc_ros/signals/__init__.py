"""What the parts of the loop tell each other. Most have a twin in ``msg/``.

Vehicles count from 1, steps from 0.
"""

from aoi_dmpc_ros.compiled import use_compiled_modules

use_compiled_modules()

from aoi_dmpc_ros.signals.common import (
    Array,
    BoolArray,
    Breach,
    Forecast,
    Goal,
    IntArray,
    LastingAge,
    Link,
    LinkReport,
    PromisedPath,
    Schedule,
)
from aoi_dmpc_ros.signals.per_vehicle import Command, Measurement, Packet, Plan
from aoi_dmpc_ros.signals.truth import StrangerCollision, Truth

__all__ = [
    "Array", "BoolArray", "Breach",
    "Command", "Forecast", "Goal", "IntArray", "LastingAge", "Link",
    "LinkReport", "Measurement", "Packet", "Plan", "PromisedPath", "Schedule",
    "StrangerCollision", "Truth",
]  # fmt: skip
