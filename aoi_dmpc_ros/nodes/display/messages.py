"""Shapes and vehicles to the standard messages that ROS tools know."""

import math
from collections.abc import Iterable
from itertools import pairwise

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, Vector3
from nav_msgs.msg import Odometry
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from aoi_dmpc_ros.views.colours import Colour
from aoi_dmpc_ros.views.shapes import Shape

_TYPES = {
    "patches": Marker.TRIANGLE_LIST,
    "segments": Marker.LINE_LIST,
    "dots": Marker.SPHERE_LIST,
    "text": Marker.TEXT_VIEW_FACING,
}
_LAYER_HEIGHT, _PATCH_HEIGHT = 0.05, 0.0008
"""What is painted later lies higher by this much, so that it covers the rest from above."""
_SPACE_WIDTH = 0.5
"""rviz2 takes the width of a space from ``scale.x``, and halves it."""


def stamp(seconds: float) -> Time:
    """Return a simulated time as a message."""
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=sec, nanosec=nanosec)


def odometry(pose: Pose, speed: float, header: Header, child: str) -> Odometry:
    """Return the true pose and speed of a vehicle's front bumper."""
    message = Odometry(header=header, child_frame_id=child)
    message.pose.pose = pose
    message.twist.twist.linear.x = float(speed)
    return message


def _colour(colour: Colour) -> ColorRGBA:
    red, green, blue = colour
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


def _triangles(shape: Shape, z: float) -> tuple[list[Point], list[ColorRGBA]]:
    """Return the corners of triangles that fill the shape's polygons, and each corner's colour."""
    points, colours = [], []
    for index, (corners, colour) in enumerate(shape.patches):
        height = z + index * _PATCH_HEIGHT
        first, *others = (Point(x=float(x), y=float(y), z=height) for x, y in corners)
        fan = [corner for pair in pairwise(others) for corner in (first, *pair)]
        points += fan
        colours += [_colour(colour)] * len(fan)
    return points, colours


def _marker(shape: Shape, header: Header) -> Marker:
    size = float(shape.size)
    z = shape.layer * _LAYER_HEIGHT
    marker = Marker(
        header=header, ns=shape.group, id=shape.number, type=_TYPES[shape.kind], text=shape.text,
        color=_colour(shape.colour),
    )  # fmt: skip
    points = [Point(x=float(x), y=float(y), z=z) for x, y in shape.points]
    if shape.kind == "text":
        marker.pose.position = points[0]
        marker.scale = Vector3(x=_SPACE_WIDTH * size, z=size)
    elif shape.kind == "segments":
        marker.points = points
        marker.scale = Vector3(x=size)
    else:
        marker.scale = Vector3(x=size, y=size, z=size)
        marker.points, marker.colors = _triangles(shape, z) if shape.patches else (points, [])
    return marker


class Markers:
    """Makes marker arrays that are each a whole picture, so that a viewer may miss any of them."""

    def __init__(self, frame: str) -> None:
        # With no stamp, a viewer takes its newest transform, whichever clock it runs on.
        self._header = Header(frame_id=frame)
        self._ever: set[tuple[str, int]] = set()

    def message(self, shapes: Iterable[Shape]) -> MarkerArray:
        """Return the shapes, and the deletion of each earlier one that is not among them."""
        markers = [
            _marker(shape, self._header)
            for shape in shapes
            if math.isfinite(sum(map(sum, shape.points)))
        ]
        present = {(marker.ns, marker.id) for marker in markers}
        self._ever |= present
        markers += [
            Marker(header=self._header, ns=group, id=number, action=Marker.DELETE)
            for group, number in sorted(self._ever - present)
        ]
        return MarkerArray(markers=markers)
