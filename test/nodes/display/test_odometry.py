"""The display's odometry gives way to anyone else's."""

import pytest
from helpers import started
from nav_msgs.msg import Odometry
from ros_helpers import Probe


@pytest.mark.nodes
def test_odom_is_published_only_while_no_other_node_does(tmp_path):
    keys = "--set", "duration=600", "--set", "vehicles.count=2", "--vehicles-per-process", 2
    with Probe() as probe:
        robot = probe.node.create_publisher(Odometry, "vehicle_1/odom", 1)
        first, second = [], []
        with started(tmp_path, "live", "speed_wave", *keys):
            probe.node.create_subscription(Odometry, "vehicle_1/odom", first.append, 10)
            probe.node.create_subscription(Odometry, "vehicle_2/odom", second.append, 10)
            probe.until(lambda: len(second) > 10)
            assert first == []
            probe.node.destroy_publisher(robot)
            probe.until(lambda: first)
