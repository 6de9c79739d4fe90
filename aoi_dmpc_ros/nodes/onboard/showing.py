"""What a vehicle on board shows: its state in the log and on ``/diagnostics``, and itself in rviz2."""

import cmath
import math
import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Vector3
from nav_msgs.msg import Path
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from aoi_dmpc_ros.nodes.base import LAST
from aoi_dmpc_ros.nodes.onboard.wire import MARKERS, beside
from aoi_dmpc_ros.onboard.computer import Computer, Status
from aoi_dmpc_ros.road.course import Course
from aoi_dmpc_ros.views.colours import ALARM, GREY, WHITE, Colour, robot_colour

_MOST_POSES = 500
_ALARMS = ("recovery", "outside_bounds")
_MARKER_LASTS = 2
"""Seconds, so that a vehicle whose program has died does not seem to be there."""
_MARKER_RATE = 15.0
"""Messages a second from all vehicles together. rviz2 takes only one in each frame, and when its
queue overflows, it can lose those of the same vehicle every time."""


def pose_of(point: complex, heading: float, height: float = 0.0) -> Pose:
    """Return a level pose."""
    return Pose(
        position=Point(x=point.real, y=point.imag, z=height),
        orientation=Quaternion(z=math.sin(heading / 2.0), w=math.cos(heading / 2.0)),
    )


def _rgba(colour: Colour) -> ColorRGBA:
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=1.0)


class Showing:
    """None of this is needed to drive."""

    def __init__(self, node: Any) -> None:
        self._node = node
        self._name: str = node.get_namespace()
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 1)
        self._markers = node.create_publisher(MarkerArray, beside(self._name, MARKERS), 1)
        self._path = node.create_publisher(Path, "followed_path", LAST)
        self._shown: tuple[Course, str] | None = None
        self._said: str | None = None
        self._next_drawing = -math.inf

    def say(self, status: Status) -> None:
        """Log why the vehicle stands or holds back, whenever that changes."""
        text = f"stopped: {status.why}" if status.word == "stopped" else status.why or "driving"
        if text != self._said:
            self._said = text
            if status.word in _ALARMS:
                self._node.get_logger().warning(text)
            else:
                self._node.get_logger().info(text)

    def diagnose(self, computer: Computer, now: float, complaint: str | None) -> None:
        """Publish the status, with a ``complaint`` of the node's own."""
        word, why = computer.status
        level = DiagnosticStatus.WARN if why or complaint else DiagnosticStatus.OK
        values = {"status": word} | computer.figures(now)
        status = DiagnosticStatus(
            level=DiagnosticStatus.ERROR if word in _ALARMS else level,
            name=self._node.get_fully_qualified_name(),
            hardware_id=self._name,
            message="; ".join(filter(None, [why, complaint])) or "driving",
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )
        header = Header(stamp=self._node.get_clock().now().to_msg())
        self._diagnostics.publish(DiagnosticArray(header=header, status=[status]))

    def draw(self, computer: Computer, course: Course | None, frame: str) -> None:
        """Publish the path once, and the body if anyone looks. A stamp of 0 needs no common clock."""
        header = Header(frame_id=frame)
        if course is not None and self._shown != (course, frame):
            self._shown = course, frame
            count = min(len(course.points) - 1, _MOST_POSES)
            poses = (pose_of(*course.pose(course.length * n / count)) for n in range(count + 1))
            stamped = [PoseStamped(header=header, pose=pose) for pose in poses]
            self._path.publish(Path(header=header, poses=stamped))
        fix = computer.whereabouts.last_fix
        if fix is None or not self._take_turn(computer.own.step):
            return
        vehicle = computer.own.vehicles
        middle = fix.point + cmath.rect(vehicle.length / 2.0 - vehicle.behind, fix.heading)
        height = vehicle.width / 2.0
        body = Marker(header=header, ns=self._name, id=0, type=Marker.CUBE)
        body.pose = pose_of(middle, fix.heading, height / 2.0)
        body.scale = Vector3(x=vehicle.length, y=vehicle.width, z=height)
        body.color = _rgba(self._colour(computer.status))
        label = Marker(header=header, ns=self._name, id=1, type=Marker.TEXT_VIEW_FACING)
        label.pose = pose_of(middle + 1j * vehicle.length, 0.0, vehicle.length)
        label.scale.z = vehicle.length / 2.0
        label.color = _rgba(WHITE)
        label.text = self._name.rpartition("/")[2] or "vehicle"
        body.lifetime.sec = label.lifetime.sec = _MARKER_LASTS
        self._markers.publish(MarkerArray(markers=[body, label]))

    def _take_turn(self, step: float) -> bool:
        """Return whether to draw now, when the next chance comes in ``step`` seconds."""
        now = time.monotonic()  # rviz2's frames do not follow a simulator's clock.
        if now + step / 2.0 < self._next_drawing or not self._markers.get_subscription_count():
            return False
        period = self._node.count_publishers(self._markers.topic_name) / _MARKER_RATE
        self._next_drawing = now + min(period, _MARKER_LASTS / 2.0)
        return True

    def _colour(self, status: Status) -> Colour:
        if status.word in _ALARMS:
            return ALARM
        return GREY if status.word == "stopped" else robot_colour(self._name)
