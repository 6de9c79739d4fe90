"""Vehicles that speak only standard messages, in the loop."""

import ast
import sys
from itertools import pairwise
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import AccelStamped, TwistStamped
from helpers import COMMAND, summary, trace, wait_for
from nav_msgs.msg import Odometry
from ros_helpers import Probe, node_command, processes
from std_msgs.msg import Float64
from visualization_msgs.msg import MarkerArray

pytestmark = [pytest.mark.nodes, pytest.mark.deadlines]
EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SCENARIO, ROBOTS = EXAMPLES / "robots.yaml", EXAMPLES / "standard_robots.py"
WITH_DISPLAY = [*COMMAND, "live", SCENARIO, "--realtime", "--vehicles-per-process", 3]
WITH_DISPLAY += ["--out", "out", "--without", "kinematic_plant"]
LIVE = [*WITH_DISPLAY, "--without", "display"]


def volatile(probe, kind, topic):
    heard = []
    probe.node.create_subscription(kind, topic, heard.append, 1000)
    return heard


def test_the_example_imports_nothing_of_ours():
    nodes = ast.walk(ast.parse(ROBOTS.read_text()))
    imports = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imports and not any("aoi_dmpc" in line for line in imports)


@pytest.mark.parametrize("own_clock", [False, True])
@pytest.mark.slow
def test_robots_drive_and_stop_apart(tmp_path, own_clock):
    with processes(tmp_path) as start, Probe() as probe:
        odometry = [volatile(probe, Odometry, f"vehicle_{n}/odometry") for n in (1, 2, 3)]
        speeds = volatile(probe, TwistStamped, "vehicle_3/cmd_vel")
        start([sys.executable, ROBOTS, *["--clock"] * own_clock])
        start(node_command("plant_adapter", scenario=SCENARIO, use_sim_time=own_clock))
        live = start(LIVE)
        probe.until(lambda: live.poll() is not None)
    assert live.returncode == 0, (tmp_path / "nodes.log").read_text()
    # The robots' own word decides, not our record.
    places = [
        {(m.header.stamp.sec, m.header.stamp.nanosec): m.pose.pose.position.x for m in heard}
        for heard in odometry
    ]
    for front, rear in pairwise(places):
        assert min(front[at] - 0.4 - rear[at] for at in front.keys() & rear.keys()) >= 0.2
    driven = [heard[-1].pose.pose.position.x - heard[0].pose.pose.position.x for heard in odometry]
    assert min(driven) > 3.0 and max(m.twist.linear.x for m in speeds) > 0.5
    assert float(trace(tmp_path / "out")[-3]["position"]) == pytest.approx(driven[0], abs=0.2)
    assert summary(tmp_path / "out")["min_gap"] >= 0.2
    assert summary(tmp_path / "out")["outside_bounds"] == 0
    assert "a bound of 0" not in (tmp_path / "nodes.log").read_text()


@pytest.mark.slow
def test_a_jump_in_the_leaders_odometry_reaches_the_user(tmp_path):
    jumping = "self.position + 0.5 * (self.position > 5.3), self.speed\n"
    text = ROBOTS.read_text().replace("self.position, self.speed\n", jumping)
    assert jumping in text
    (tmp_path / "robots.py").write_text(text)
    with processes(tmp_path) as start, Probe() as probe:
        diagnostics = volatile(probe, DiagnosticArray, "/diagnostics")
        pictures = probe.listen(MarkerArray, "picture")
        start([sys.executable, "robots.py"])
        start(node_command("plant_adapter", scenario=SCENARIO))
        live = start(WITH_DISPLAY)
        probe.until(lambda: live.poll() is not None)
    words = "the position of vehicle 1 did not fit its speed"
    assert words in (tmp_path / "nodes.log").read_text()
    errors = [one for heard in diagnostics for one in heard.status if one.level == one.ERROR]
    assert any(one.name == "vehicle_1" and words in one.message for one in errors)
    assert any("OUTSIDE" in marker.text for marker in pictures[-1].markers)


@pytest.mark.slow
def test_error_bounds_of_0_draw_a_warning(tmp_path):
    unset = {"controller.error_bounds.speed": 0.0}
    with processes(tmp_path) as start:
        start(node_command("plant_adapter", scenario=SCENARIO, **unset))
        wanted = "controller.error_bounds.speed: a bound of 0"
        wait_for(lambda: wanted in (tmp_path / "nodes.log").read_text())


def test_stale_odometry_means_braking(tmp_path):
    with processes(tmp_path) as start, Probe() as probe:
        pushes = [volatile(probe, AccelStamped, f"vehicle_{n}/cmd_accel") for n in (1, 2, 3)]
        speeds = volatile(probe, TwistStamped, "vehicle_1/cmd_vel")
        robots = start([sys.executable, ROBOTS])
        start(node_command("plant_adapter", scenario=SCENARIO))
        live = start(LIVE)
        probe.until(lambda: speeds and speeds[-1].twist.linear.x > 0.1)
        robots.kill()
        killed = len(pushes[0])
        probe.until(lambda: len(pushes[0]) > killed + 30)
        live.terminate()
        live.wait(30)
    assert all({m.accel.linear.x for m in heard[killed + 10 :]} == {-1.0} for heard in pushes)
    assert speeds[-1].twist.linear.x == 0.0
    assert "its odometry is stale" in (tmp_path / "nodes.log").read_text()


@pytest.mark.slow
def test_the_display_leaves_odom_to_slow_robots_even_when_they_fall_silent(tmp_path):
    text = ROBOTS.read_text().replace("/odometry", "/odom").replace("= 0.02,", "= 0.125,")
    assert "0.125" in text
    (tmp_path / "robots.py").write_text(text)
    remappings = [w for n in (1, 2, 3) for w in ("-r", f"vehicle_{n}/odometry:=vehicle_{n}/odom")]
    with processes(tmp_path) as start, Probe() as probe:
        odometry = volatile(probe, Odometry, "vehicle_1/odom")
        gaps = volatile(probe, Float64, "vehicle_2/gap")
        robots = start([sys.executable, "robots.py"])
        start([*node_command("plant_adapter", scenario=SCENARIO), *remappings])
        live = start(WITH_DISPLAY)
        probe.until(lambda: gaps and odometry[-1].twist.twist.linear.x > 0.3)
        robots.terminate()
        probe.until(lambda: probe.node.count_publishers("vehicle_1/odom") == 1)
        shown = len(gaps)
        probe.until(lambda: len(gaps) > shown + 10)
        live.terminate()
        live.wait(30)
    assert {message.child_frame_id for message in odometry} == {""}  # The display's have one.


def test_robots_that_stand_elsewhere_than_the_scenario_says_are_waited_for(tmp_path):
    with processes(tmp_path) as start:
        start([sys.executable, ROBOTS])
        start(node_command("plant_adapter", scenario=SCENARIO, **{"vehicles.gap": 2.0}))
        wanted = "vehicle_2 to be 2.4 m behind the leader"
        wait_for(lambda: wanted in (tmp_path / "nodes.log").read_text())
    assert "(it is 1.2 m behind" in (tmp_path / "nodes.log").read_text()
