"""The topics that the nodes on board share, and their messages' twins in ``onboard/messages.py``."""

import math
from dataclasses import asdict, fields
from typing import Any, TypeVar

import numpy as np
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import LaserScan, Range

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.nodes.base_topics import seconds
from aoi_dmpc_ros.onboard.messages import OnboardPacket, OnboardReport, Scan, StopOrder
from aoi_dmpc_ros.onboard.sight import cone

RADIO = QoSProfile(depth=16, reliability=ReliabilityPolicy.BEST_EFFORT)
"""A lost message is never sent again, since the next is fresher."""
STOP = "platoon/stop"
REPORTS = "platoon/reports"
FORECASTS = "platoon/forecasts"
MARKERS = "platoon/markers"

Signal = TypeVar("Signal", OnboardPacket, OnboardReport)


def beside(namespace: str, name: str) -> str:
    """Return the full name of something in the namespace that holds a vehicle's own."""
    return name if name.startswith("/") else f"{namespace.rpartition('/')[0]}/{name}"


def to_message(signal: OnboardPacket | OnboardReport) -> Any:
    """Return the message of the same name."""
    values = vars(signal) | {"order": msg.StopOrder(**asdict(signal.order))}
    return getattr(msg, type(signal).__name__)(**values)


def from_message(kind: type[Signal], message: Any) -> Signal:
    """Return what a message holds."""
    values = {field.name: getattr(message, field.name) for field in fields(kind)}
    values["order"] = StopOrder(message.order.number, message.order.token, message.order.stopped)
    if "plan" in values:
        values["plan"] = message.plan.tolist()
    return kind(**values)


def scan_of(message: LaserScan) -> Scan:
    """Return a scan with its beams counted to the left."""
    ranges = np.array(message.ranges, float)
    first = message.angle_min
    increment = message.angle_increment
    if increment < 0.0:
        ranges = ranges[::-1]
        first += increment * (len(ranges) - 1)
    stamp = seconds(message.header.stamp)
    return Scan(stamp, first, abs(increment), ranges, message.range_min, message.range_max)


def scan_of_range(message: Range) -> Scan:
    """Return a range as a fan of beams."""
    angle = min(message.field_of_view, math.pi)
    stamp = seconds(message.header.stamp)
    return cone(stamp, angle, message.range, message.min_range, message.max_range)
