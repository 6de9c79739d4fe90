"""How often the vehicles on board draw themselves."""

import time

import pytest
import yaml
from onboard_trials import ROBOT, lab
from ros_helpers import Probe
from visualization_msgs.msg import MarkerArray

from aoi_dmpc_ros.nodes.onboard.showing import Showing

pytestmark = pytest.mark.nodes


@pytest.mark.parametrize("count", [3, 8])
def test_the_vehicles_send_fewer_markers_than_rviz2_has_frames(count):
    """It takes one message in each frame. A slow machine can only lower the rate."""
    config = yaml.safe_load(ROBOT.with_name("robots.rviz").read_text())
    frames = config["Visualization Manager"]["Global Options"]["Frame Rate"]
    computer = lab(count=1).run(0.5).members[0].computer
    with Probe() as probe:
        vehicles = [Showing(probe.node) for _ in range(count)]
        heard = []
        probe.node.create_subscription(MarkerArray, "/platoon/markers", heard.append, 100)
        probe.until(lambda: probe.node.count_publishers("/platoon/markers") == count)
        start = time.monotonic()
        probe.node.create_timer(0.01, lambda: vehicles[0].draw(computer, None, "map"))
        probe.until(lambda: len(heard) > 3)
        period = (time.monotonic() - start) / (len(heard) - 1)
    assert count / period < frames
