"""The lifecycle node of one vehicle on its own computer."""

import importlib
import math
import random
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import nav_msgs.msg
import numpy as np
from geometry_msgs.msg import AccelStamped, Twist, TwistStamped
from rclpy.clock import Clock, ClockType
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from sensor_msgs.msg import LaserScan, Range
from std_msgs.msg import Bool

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.nodes.base import LAST, NEWEST, quiet_subscription
from aoi_dmpc_ros.nodes.base_topics import BaseCommands, fix_of
from aoi_dmpc_ros.nodes.onboard import wire
from aoi_dmpc_ros.nodes.onboard.parameters import declare_settings
from aoi_dmpc_ros.nodes.onboard.showing import Showing
from aoi_dmpc_ros.onboard.allowances import allowances
from aoi_dmpc_ros.onboard.computer import Computer
from aoi_dmpc_ros.onboard.logs import Logs
from aoi_dmpc_ros.onboard.messages import (
    REPORT_PERIOD,
    Drive,
    Fix,
    OnboardPacket,
    OnboardReport,
    Scan,
)
from aoi_dmpc_ros.onboard.orders import Orders
from aoi_dmpc_ros.onboard.pilot import Wish

Reading = TypeVar("Reading", Fix, Scan)

_SUCCESS = TransitionCallbackReturn.SUCCESS
_DISCOVERY = 5.0
"""Seconds for which a base may stay undiscovered before the node complains."""
_LARGE_OFFSET = 0.2


class OnboardVehicle(LifecycleNode):  # type: ignore[misc]
    """Once configured it tells its follower where it is. It moves only while it is active."""

    def __init__(self) -> None:
        super().__init__("onboard_vehicle")
        self._own = own = declare_settings(self)
        self._name: str = self.get_namespace()
        self._ahead = wire.beside(self._name, own.follows)
        if own.follows and self._ahead == self._name:
            raise InputError("parameters: follows: is this vehicle's own namespace")
        self._course = own.path.from_file()
        if self._course is not None:
            allowances(own, self._course)
        self._logs = Logs(Path(own.log_folder), self._name) if own.log_folder else None
        importlib.import_module("scipy.linalg")  # Or the first packet would hold up a step.
        self._is_simulated = self.get_parameter("use_sim_time").value
        self._steady = (
            self.get_clock() if self._is_simulated else Clock(clock_type=ClockType.STEADY_TIME)
        )
        self._time = self._reported_at = self._listened_at = -math.inf
        self._frame = self._body_frame = self._path_frame = ""
        self._points = np.zeros((0, 2))
        self._computer: Computer | None = None
        self._ticker: Any = None
        self._orders = Orders(random.SystemRandom())
        """A stop outlasts the computer, and is heard before there is one."""
        self._base = BaseCommands(self, stamped=own.stamped, wheelbase=own.vehicles.wheelbase)
        self._packets = self.create_publisher(msg.OnboardPacket, "packet", wire.RADIO)
        self._reports = self.create_publisher(
            msg.OnboardReport, self._shared(wire.REPORTS), wire.RADIO
        )
        self._showing = Showing(self)
        self._subscribe()
        if own.autostart:
            self.trigger_configure()
            self.trigger_activate()
        else:
            command = f"ros2 lifecycle set {self.get_fully_qualified_name()}"
            self.get_logger().info(f"waiting for `{command} configure`, and then `activate`")

    def on_configure(self, state: Any) -> TransitionCallbackReturn:
        """Start the computer."""
        self._boot()
        return _SUCCESS

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        """Let the vehicle move."""
        assert self._computer is not None
        self._computer.activate()
        self._listened_at = self._now()
        return _SUCCESS

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        """Brake."""
        self.wind_down()
        return _SUCCESS

    def on_cleanup(self, state: Any) -> TransitionCallbackReturn:
        """End the computer. A vehicle that still moves is told to stop at once."""
        if not self.wind_down():
            self._base.send(Drive(0.0, -self._own.vehicles.max_brake, 0.0), self._body_frame)
        if self._ticker is not None:
            self.destroy_timer(self._ticker)
        self._computer = self._ticker = None
        return _SUCCESS

    on_shutdown = on_error = on_cleanup

    def wind_down(self) -> bool:
        """Brake, and return whether the vehicle has been brought to a stop."""
        if self._computer is None:
            return True
        self._computer.deactivate()
        self._write_logs()
        drive = self._computer.drive(self._now())
        return drive is None or (drive.speed == 0.0 and drive.accel < 0.0)

    def _shared(self, topic: str) -> str:
        return wire.beside(self._name, topic)

    def _now(self) -> float:
        return 1e-9 * self._steady.now().nanoseconds

    def _boot(self) -> Computer:
        self._time = self._reported_at = self._now()
        self._computer = Computer(
            self._own,
            self._name,
            self._time,
            chance=random.SystemRandom(),
            orders=self._orders,
            logs=self._logs,
        )
        if self._course is not None:
            self._computer.follow(self._course)
        if self._ticker is not None:
            self.destroy_timer(self._ticker)
        self._ticker = self.create_timer(self._own.step, self._with(self._act), clock=self._steady)
        return self._computer

    def _with(self, callback: Callable[..., None]) -> Callable[..., None]:
        """Return a callback that is given the computer and the time, while there is a computer."""

        def call(*message: Any) -> None:
            computer = self._computer
            if computer is None:
                return
            now = self._now()
            if now < self._time:
                self.get_logger().warning("the clock has jumped back, so the vehicle starts anew")
            if now < self._time or (now and not self._time):  # Until /clock comes, the time is 0.
                is_active = computer.duties.is_active
                computer = self._boot()
                computer.duties.is_active = is_active
            self._time = now
            callback(computer, now, *message)

        return call

    def _listen(self, kind: Any, topic: str, callback: Callable[..., None], qos: Any) -> None:
        call = self._with(callback)
        quiet_subscription(self, kind, topic, lambda message: call(message), qos)

    def _subscribe(self) -> None:
        own = self._own
        listen = self._listen
        listen(nav_msgs.msg.Odometry, "odom", self._on_odometry, NEWEST)
        listen(TwistStamped if own.stamped else Twist, "wish", self._on_wish, NEWEST)
        listen(AccelStamped, "wish_accel", self._on_wish, NEWEST)
        quiet_subscription(self, Bool, self._shared(wire.STOP), self._on_stop, 16)
        listen(msg.OnboardReport, self._shared(wire.REPORTS), self._on_report, wire.RADIO)
        if own.follows:
            listen(msg.OnboardPacket, f"{self._ahead}/packet", self._on_packet, wire.RADIO)
            listen(msg.OnboardForecast, self._shared(wire.FORECASTS), self._on_forecast, NEWEST)
        if own.range_sensor is not None:
            kind = Range if own.range_sensor.type == "range" else LaserScan
            listen(kind, own.range_sensor.type, self._on_scan, NEWEST)
        if self._course is None:
            for qos in (LAST, 1):  # A planner may keep its path for latecomers, or not.
                quiet_subscription(self, nav_msgs.msg.Path, "path", self._on_path, qos)

    def _on_odometry(self, computer: Computer, now: float, message: nav_msgs.msg.Odometry) -> None:
        is_first = computer.whereabouts.last_fix is None
        self._frame = message.header.frame_id
        self._body_frame = message.child_frame_id
        if self._path_frame and self._frame and self._path_frame != self._frame:
            self.get_logger().error(
                f"odom is ignored: it is in the frame {self._frame}, and the path in {self._path_frame}",
                throttle_duration_sec=10.0,
            )
            return
        fix = self._not_ahead(fix_of(message), now)
        computer.take_fix(fix, now)
        self._act(computer, now)
        if is_first and fix.stamp:
            behind = 1e-9 * self.get_clock().now().nanoseconds - fix.stamp
            if behind > _LARGE_OFFSET:
                self.get_logger().warning(
                    f"odom's stamps are {behind:.3g} s behind this computer's clock. That is taken "
                    "for an offset; if it is a delay, it must be part of vehicles.dead_time",
                    once=True,
                )

    def _not_ahead(self, reading: Reading, now: float) -> Reading:
        """Cut a stamp that has overtaken ``/clock``. It would make all later ones look old."""
        return reading._replace(stamp=min(reading.stamp, now)) if self._is_simulated else reading

    def _on_wish(self, computer: Computer, now: float, message: Any) -> None:
        if isinstance(message, AccelStamped):
            wish = Wish(accel=message.accel.linear.x)
        else:
            wish = Wish(speed=(message.twist if self._own.stamped else message).linear.x)
        computer.duties.take_wish(wish, now)

    def _on_stop(self, message: Bool) -> None:
        if not message.data:
            self._orders.release()
            return
        is_news = not self._orders.newest.stopped
        self._orders.stop()
        if is_news:
            self._with(self._report)()

    def _report(self, computer: Computer, now: float) -> None:
        if report := computer.report(now):
            self._reports.publish(wire.to_message(report))

    def _on_report(self, computer: Computer, now: float, message: Any) -> None:
        computer.duties.take_report(wire.from_message(OnboardReport, message), now)

    def _on_packet(self, computer: Computer, now: float, message: Any) -> None:
        computer.take_packet(wire.from_message(OnboardPacket, message), now)

    def _on_forecast(self, computer: Computer, now: float, message: Any) -> None:
        ages = dict(zip(message.vehicles, message.ages, strict=False))
        if self._name in ages:
            computer.link.tell(ages[self._name], now)

    def _on_scan(self, computer: Computer, now: float, message: Any) -> None:
        convert = wire.scan_of_range if isinstance(message, Range) else wire.scan_of
        computer.take_scan(self._not_ahead(convert(message), now), now)

    def _on_path(self, message: nav_msgs.msg.Path) -> None:
        points = np.array([[one.pose.position.x, one.pose.position.y] for one in message.poses])
        if np.array_equal(points, self._points) and message.header.frame_id == self._path_frame:
            return
        self._points = points
        try:
            course = self._own.path.through(points)
            allowances(self._own, course)
        except InputError as error:
            self.get_logger().error(f"the new path is ignored: {error}")
            return
        self._course = course
        self._path_frame = message.header.frame_id
        if self._computer is not None:
            self._computer.follow(course)

    def _act(self, computer: Computer, now: float) -> None:
        """Answer each odometry with a command. Plan first if a step is due, and do the rest after."""
        is_due = computer.is_due(now)
        packet = computer.step(now)
        if drive := computer.drive(now):
            self._base.send(drive, self._body_frame)
        if packet is not None:
            self._packets.publish(wire.to_message(packet))
        if not is_due:
            return
        computer.link.learn()
        self._showing.say(computer.status)
        if self._frame:
            self._showing.draw(computer, self._course, self._frame)
        if now - self._reported_at >= REPORT_PERIOD - self._own.step / 2.0:
            self._reported_at = now
            self._report(computer, now)
            self._showing.diagnose(computer, now, self._complaint(computer, now))
            self._write_logs()

    def _complaint(self, computer: Computer, now: float) -> str | None:
        complaint = self._base.unheard() if computer.duties.is_active else None
        if complaint is None:
            self._listened_at = now
        elif now - self._listened_at > _DISCOVERY:
            self.get_logger().warning(complaint, throttle_duration_sec=30.0)
        return complaint

    def _write_logs(self) -> None:
        try:
            if self._logs is not None:
                self._logs.flush()
        except OSError as error:
            self.get_logger().error(
                f"rows of the logs are lost: {error}", throttle_duration_sec=30.0
            )


NODE = OnboardVehicle
