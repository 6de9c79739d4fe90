"""The launch files on board, under the real ``ros2 launch``. Without a ROS installation these skip."""

import importlib.util
import signal
import subprocess
from contextlib import contextmanager

import pytest
from nav_msgs.msg import Odometry
from onboard_trials import ROBOT
from ros_helpers import Probe, node_command, processes

from aoi_dmpc_ros.nodes.base import NEWEST

pytestmark = [
    pytest.mark.nodes,
    pytest.mark.deadlines,
    pytest.mark.slow,
    pytest.mark.skipif(not importlib.util.find_spec("ros2launch"), reason="needs ros2 launch"),
]
LAUNCH = ("ros2", "launch", "aoi_dmpc_ros")
PARENT = """
from ament_index_python.packages import get_package_share_path
from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch_ros.actions import PushRosNamespace

def generate_launch_description():
    file = str(get_package_share_path("aoi_dmpc_ros") / "launch" / "robots.launch.py")
    robots = IncludeLaunchDescription(file, launch_arguments=[("rviz", "false"), ("count", "2")])
    return LaunchDescription([GroupAction([PushRosNamespace("hall"), robots])])
"""


@contextmanager
def until_they_drive(folder, launch, names):
    """Yield a function that starts further processes. Then wait for the robots, and end by Ctrl-C."""
    with processes(folder) as start, Probe() as probe:
        speeds = dict.fromkeys(names, 0.0)
        for name in names:

            def note(message, name=name):
                speeds[name] = message.twist.twist.linear.x

            probe.node.create_subscription(Odometry, f"{name}/odom", note, NEWEST)
        process = start(launch)
        yield start
        probe.until(lambda: min(speeds.values()) > 0.5)
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 0
    assert "Traceback" not in (folder / "nodes.log").read_text()


def test_the_robots_start_by_themselves_in_a_parents_namespace(tmp_path):
    (tmp_path / "hall.launch.py").write_text(PARENT)
    launch = ["ros2", "launch", "./hall.launch.py"]
    with until_they_drive(tmp_path, launch, ["/hall/vehicle_1", "/hall/vehicle_2"]):
        pass


def test_one_vehicle_drives_a_robot_that_comes_later(tmp_path):
    arguments = [f"params_file:={ROBOT}", "namespace:=rover", "autostart:=true"]
    with until_they_drive(
        tmp_path, [*LAUNCH, "onboard.launch.py", *arguments], ["/rover"]
    ) as start:
        start(node_command("stand_in_robot", "/rover", y=-2))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["robots.launch.py", "count:=40"], "holds at most 17"),
        (["onboard.launch.py", "params_file:=none.yaml"], "is not a file"),
        (["robots.launch.py", "count:=40", "rvis:=false"], "did you mean rviz?"),
        (["onboard.launch.py", "params_file:=none.yaml", "folows:=a"], "did you mean follows?"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, arguments, words):
    done = subprocess.run(
        [*LAUNCH, *arguments], cwd=tmp_path, capture_output=True, text=True, timeout=60
    )
    assert words in done.stdout + done.stderr
