"""A stand-in robot. Like a real one, it speaks only standard messages."""

import math
import random
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.nodes.base import NEWEST
from aoi_dmpc_ros.nodes.onboard.showing import pose_of
from aoi_dmpc_ros.onboard.rehearsal import TICK
from aoi_dmpc_ros.plant.bicycle import Bicycle, Build

_FINEST = 0.005
"""Seconds of motion that are integrated at once."""


class StandInNode(Node):  # type: ignore[misc]
    """It starts at the parameters ``x``, ``y`` and ``heading`` in the frame ``map``."""

    def __init__(self) -> None:
        super().__init__("stand_in_robot", start_parameter_services=False)
        x, y, heading = map(self._number, ("x", "y", "heading"))
        self._robot = Bicycle(Build(), complex(x, y), heading, random.Random())
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._time = self._steady.now().nanoseconds
        self._odometry = self.create_publisher(Odometry, "odom", 1)
        kind = TwistStamped if self.declare_parameter("stamped", False).value else Twist
        self.create_subscription(kind, "cmd_vel", self._on_command, NEWEST)
        self.create_timer(TICK, self._measure, clock=self._steady)

    def wind_down(self) -> bool:
        """Return that it can end at once."""
        return True

    def _number(self, name: str) -> float:
        value = self.declare_parameter(name, 0.0, ParameterDescriptor(dynamic_typing=True)).value
        if type(value) not in (int, float) or not math.isfinite(value):
            raise InputError(f"parameter {name}: must be a number")
        return float(value)

    def _catch_up(self) -> None:
        now = self._steady.now().nanoseconds
        seconds = 1e-9 * (now - self._time)
        self._time = now
        parts = math.ceil(seconds / _FINEST)
        for _ in range(parts):
            self._robot.advance(seconds / parts)

    def _on_command(self, message: Any) -> None:
        twist = message.twist if isinstance(message, TwistStamped) else message
        if math.isfinite(twist.linear.x + twist.angular.z):
            self._catch_up()
            self._robot.twist(twist.linear.x, twist.angular.z)

    def _measure(self) -> None:
        stamp = self.get_clock().now()
        self._catch_up()
        point, heading, speed = self._robot.odometry()
        message = Odometry(child_frame_id="base_link")
        message.header.stamp = stamp.to_msg()
        message.header.frame_id = "map"
        message.pose.pose = pose_of(point, heading)
        message.twist.twist.linear.x = speed
        message.twist.twist.angular.z = speed * self._robot.curvature
        self._odometry.publish(message)


NODE = StandInNode
