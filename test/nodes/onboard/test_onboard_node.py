"""One vehicle's node, with the test as its robot and its operator."""

import importlib.util
import math
import random
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import AccelStamped, PoseStamped, Twist, TwistStamped
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from nav_msgs.msg import Odometry, Path
from onboard_trials import ROBOT, SHIPPED
from ros_helpers import Probe, node_command, processes
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan, Range
from std_msgs.msg import Bool
from visualization_msgs.msg import MarkerArray

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.nodes.onboard import wire
from aoi_dmpc_ros.nodes.onboard.showing import pose_of
from aoi_dmpc_ros.plant.bicycle import Bicycle, Build

pytestmark = [pytest.mark.nodes, pytest.mark.deadlines]
NAME = "/lab/rover"


class Bench:
    """A bicycle on the topics of the vehicle, which it drives along the y axis."""

    def __init__(self, probe, folder):
        self.probe = probe
        self.folder = folder
        self.robot = Bicycle(Build(), 0.02 + 0.0j, math.pi / 2.0, random.Random(0))
        self.each_tick = []
        self.status = None
        self._time = time.monotonic()
        self._odometry = self.publisher(Odometry, "odom")
        self._reports = self.publisher(msg.OnboardReport, "/lab/platoon/reports")
        probe.node.create_timer(0.02, self._tick)
        probe.node.create_subscription(DiagnosticArray, "/diagnostics", self._note, 5)

    def publisher(self, kind, topic):
        return self.probe.node.create_publisher(kind, wire.beside(f"{NAME}/", topic), 1)

    def heard(self, kind, topic):
        messages = []
        self.probe.node.create_subscription(kind, f"{NAME}/{topic}", messages.append, 1)
        return messages

    def obey(self, kind):
        def take(message):
            twist = getattr(message, "twist", message)
            self.robot.twist(twist.linear.x, twist.angular.z)

        return self.probe.node.create_subscription(kind, f"{NAME}/cmd_vel", take, 1)

    def change(self, transition):
        service = f"{NAME}/onboard_vehicle/change_state"
        assert self.probe.call(
            ChangeState, service, transition=Transition(label=transition)
        ).success

    def says(self, words):
        self.probe.until(lambda: self.status is not None and words in self.status.message)

    def reaches(self, speed):
        self.probe.until(lambda: abs(self.robot.speed - speed) < 0.03)

    def _note(self, message):
        self.status = message.status[0]

    def _tick(self):
        now = time.monotonic()
        self.robot.advance(now - self._time)
        self._time = now
        point, heading, speed = self.robot.odometry()
        message = Odometry()
        message.header.stamp = self.probe.node.get_clock().now().to_msg()
        message.header.frame_id = "map"
        message.pose.pose = pose_of(point, heading)
        message.twist.twist.linear.x = speed
        self._odometry.publish(message)
        self._reports.publish(msg.OnboardReport(vehicle="/lab/other"))  # It need not wait for one.
        for act in self.each_tick:
            act()


@contextmanager
def bench(folder, changes):
    """Yield a bench and the node's process. Its file lies elsewhere than where it is started."""
    given = {name: value for name, value in (SHIPPED | changes).items() if value is not None}
    # The test's own process is no punctual robot.
    given |= {"controller.error_bounds.position": 0.05, "controller.error_bounds.speed": 0.1}
    (folder / "robot").mkdir()
    (folder / "robot" / "line.csv").write_text("x,y\n0,0\n0,80\n")
    file = folder / "robot" / "rover.yaml"
    file.write_text(yaml.safe_dump({"/**": {"ros__parameters": given}}))
    with processes(folder) as start, Probe() as probe:
        process = start([*node_command("onboard_vehicle", NAME), "--params-file", file])
        yield Bench(probe, folder), process


def test_an_operator_takes_it_through_its_life(tmp_path):
    changes = {"path.file": None, "log_folder": "logs", "cruise_speed": 0.4}
    with bench(tmp_path, changes) as (lab, process):
        node = lab.probe.node
        path = Path(poses=[PoseStamped(pose=pose_of(y * 1j, 0.0)) for y in (0.0, 80.0)])
        path.header.frame_id = "map"
        stop = lab.probe.publisher(Bool, "/lab/platoon/stop")
        stop.publish(Bool(data=True))
        lab.change("configure")
        lab.says("it has no path")
        lab.probe.publisher(Path, f"{NAME}/path").publish(path)
        lab.says("it is not active")
        # A transition that this state lacks, by its number: rclpy raises on that.
        client = node.create_client(ChangeState, f"{NAME}/onboard_vehicle/change_state")
        lab.probe.until(client.service_is_ready)
        client.call_async(ChangeState.Request(transition=Transition(id=4)))
        lab.change("activate")
        lab.says(f"nothing listens on {NAME}/cmd_vel")
        lab.says("ordered to stop")
        stop.publish(Bool(data=False))
        lab.obey(Twist)
        accels = lab.heard(AccelStamped, "cmd_accel")
        lab.reaches(0.4)
        assert max(message.accel.linear.x for message in accels) == pytest.approx(0.4)
        stop.publish(Bool(data=True))
        lab.says("ordered to stop")
        lab.reaches(0.0)
        stop.publish(Bool(data=False))
        lab.reaches(0.4)
        lab.change("deactivate")
        lab.reaches(0.0)
        lab.change("activate")
        lab.reaches(0.4)
        assert abs(lab.robot.point.real) < 0.015
        process.send_signal(signal.SIGINT)
        lab.probe.until(lambda: process.poll() is not None)
        assert process.returncode == 0
        assert accels[-1].accel.linear.x == -SHIPPED["vehicles.max_brake"]
    [driving] = tmp_path.glob("robot/logs/lab-rover-*/driving.csv")
    assert len(driving.read_text().splitlines()) > 100


@pytest.mark.slow
def test_odometry_may_come_before_a_simulators_clock(tmp_path):
    changes = {"path.file": "line.csv", "autostart": True, "use_sim_time": True}
    with bench(tmp_path, changes) as (lab, _):
        commands = lab.heard(Twist, "cmd_vel")
        clock = lab.publisher(Clock, "/clock")
        lab.probe.until(clock.get_subscription_count)
        later = time.monotonic() + 1.0
        lab.probe.until(lambda: time.monotonic() > later)
        now = lab.probe.node.get_clock().now
        lab.each_tick.append(lambda: clock.publish(Clock(clock=now().to_msg())))
        lab.probe.until(lambda: commands and commands[-1].linear.x > 0.0)


def test_a_scan_that_turns_to_the_right_is_counted_to_the_left():
    message = LaserScan(angle_min=1.0, angle_increment=-0.5, ranges=[1.0, 2.0, 3.0], range_max=4.0)
    scan = wire.scan_of(message)
    assert (scan.first_bearing, scan.increment, scan.ranges.tolist()) == (0.0, 0.5, [3.0, 2.0, 1.0])


@pytest.mark.slow
def test_a_joystick_cannot_drive_it_into_a_wall(tmp_path):
    changes = {"path.file": "line.csv", "cruise_speed": None, "autostart": True, "stamped": True}
    sensor = {"range_sensor.type": "range", "range_sensor.x": 0.33}
    with bench(tmp_path, changes | sensor) as (lab, _):
        lab.obey(TwistStamped)
        lab.says("its range sensor is silent")
        ranges = lab.publisher(Range, "range")
        sonar = {"field_of_view": 0.3, "min_range": 0.02, "max_range": 4.0}
        wishes = lab.publisher(TwistStamped, "wish")
        wish = TwistStamped()
        wish.twist.linear.x = 1.0

        def to_the_wall():
            return 2.7 - 0.33 - lab.robot.point.imag

        lab.each_tick.append(lambda: ranges.publish(Range(range=to_the_wall(), **sonar)))
        lab.each_tick.append(lambda: wishes.publish(wish))
        lab.probe.until(lambda: lab.robot.speed > 0.3)
        lab.reaches(0.0)
        assert SHIPPED["controller.min_gap"] < to_the_wall() < 1.5
        lab.each_tick.pop()
        lab.says("its wish has timed out")


@pytest.mark.slow
@pytest.mark.skipif(not importlib.util.find_spec("ackermann_msgs"), reason="needs ackermann_msgs")
def test_it_steers_by_ackermann_drive_too(tmp_path):
    from ackermann_msgs.msg import AckermannDriveStamped

    changes = {"path.file": "line.csv", "autostart": True, "vehicles.wheelbase": 0.26}
    with bench(tmp_path, changes) as (lab, _):
        lab.robot.point += 0.06

        def take(message):
            speed = message.drive.speed
            lab.robot.twist(speed, speed * math.tan(message.drive.steering_angle) / 0.26)

        lab.probe.node.create_subscription(AckermannDriveStamped, f"{NAME}/drive", take, 1)
        lab.reaches(1.0)
        assert abs(lab.robot.point.real) < 0.02


@pytest.mark.slow
def test_the_centre_forecasts_for_a_follower_and_rviz2_gets_what_its_file_asks_for(tmp_path):
    manager = yaml.safe_load(ROBOT.with_name("robots.rviz").read_text())["Visualization Manager"]
    topics = {one["Name"]: one["Topic"]["Value"] for one in manager["Displays"] if "Topic" in one}
    with processes(tmp_path) as start, Probe() as probe:
        start(node_command("onboard_network_controller"))
        for name, other, x in (("vehicle_1", "vehicle_2", 0), ("vehicle_2", "vehicle_1", -2)):
            start(node_command("stand_in_robot", f"/{name}", x=x, y=-2))
            vehicle = node_command("onboard_vehicle", f"/{name}", follows=other, autostart="true")
            start([*vehicle, "--params-file", ROBOT])
        paths = probe.listen(Path, topics["Path"])
        markers = []
        values = []
        probe.node.create_subscription(MarkerArray, topics["Robots"], markers.append, 20)
        probe.node.create_subscription(
            DiagnosticArray, "/diagnostics", lambda one: values.extend(one.status[0].values), 20
        )
        probe.until(lambda: any(one.value == "network controller" for one in values))
        probe.until(lambda: paths and len({one.markers[0].ns for one in markers}) == 2)
    frames = {paths[0].header.frame_id, markers[0].markers[0].header.frame_id}
    assert frames == {manager["Global Options"]["Fixed Frame"]}
    assert max(pose.pose.position.x for pose in paths[0].poses) == pytest.approx(5.0, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "no parameters describe"),
        (["--params-file", ROBOT, "-p", "folows:=a"], "nearest is follows"),
    ],
)
def test_bad_parameters_end_it_with_a_reason(arguments, words):
    command = [*node_command("onboard_vehicle"), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2
    assert words in done.stderr
