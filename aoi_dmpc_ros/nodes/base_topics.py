"""The standard messages of a robot's base, as a vehicle on board and the plant adapter both speak them."""

import math
from typing import Any

from geometry_msgs.msg import AccelStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Header

from aoi_dmpc_ros.onboard.messages import Drive, Fix


def seconds(stamp: Any) -> float:
    """Return a header's stamp in s."""
    return stamp.sec + 1e-9 * stamp.nanosec


def fix_of(message: Odometry) -> Fix:
    """Return odometry as seen from above."""
    position = message.pose.pose.position
    q = message.pose.pose.orientation
    heading = math.atan2(
        2.0 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    )
    point = complex(position.x, position.y)
    return Fix(seconds(message.header.stamp), point, heading, message.twist.twist.linear.x)


class BaseCommands:
    """Publishes one command as ``cmd_vel`` and ``cmd_accel``, and given a wheelbase as ``drive``."""

    def __init__(
        self, node: Any, prefix: str = "", *, stamped: bool, wheelbase: float | None = None
    ) -> None:
        """Put the ``prefix`` before each topic. A ``wheelbase`` needs the package ``ackermann_msgs``."""
        self._node = node
        self._stamped = stamped
        self._wheelbase = wheelbase
        self._speed = node.create_publisher(
            TwistStamped if stamped else Twist, f"{prefix}cmd_vel", 1
        )
        self._accel = node.create_publisher(AccelStamped, f"{prefix}cmd_accel", 1)
        self._ackermann = None
        if wheelbase is not None:
            try:
                from ackermann_msgs.msg import AckermannDriveStamped
            except ImportError:
                node.get_logger().warning("ackermann_msgs is not installed, so drive is left out")
            else:
                self._ackermann = node.create_publisher(AckermannDriveStamped, f"{prefix}drive", 1)

    def send(self, drive: Drive, frame: str) -> None:
        """Publish a command, in the frame of the vehicle's body."""
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)
        twist = Twist()
        twist.linear.x = float(drive.speed)
        twist.angular.z = float(drive.speed * drive.curvature)
        self._speed.publish(TwistStamped(header=header, twist=twist) if self._stamped else twist)
        push = AccelStamped(header=header)
        push.accel.linear.x = float(drive.accel)
        self._accel.publish(push)
        if self._ackermann is not None and self._wheelbase is not None:
            message = self._ackermann.msg_type(header=header)
            message.drive.speed = float(drive.speed)
            message.drive.steering_angle = math.atan(self._wheelbase * drive.curvature)
            # Its acceleration is a limit on reaching the speed, and 0 means none.
            self._ackermann.publish(message)

    def unheard(self) -> str | None:
        """Return a complaint if nothing listens."""
        publishers = [one for one in (self._speed, self._accel, self._ackermann) if one is not None]
        if any(one.get_subscription_count() for one in publishers):
            return None
        complaint = f"nothing listens on {' or '.join(one.topic_name for one in publishers)}"
        other = "Twist" if self._stamped else "TwistStamped"
        listeners = self._node.get_subscriptions_info_by_topic(self._speed.topic_name)
        if any(one.topic_type == f"geometry_msgs/msg/{other}" for one in listeners):
            complaint += (
                f"; the base takes {other}, so set stamped to {str(not self._stamped).lower()}"
            )
        return complaint
