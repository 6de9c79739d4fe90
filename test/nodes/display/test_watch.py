"""The display's topics and the MCAP file, from real nodes. rosbags reads the file."""

import signal
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import pytest
import yaml
from helpers import command, started, trace, wait_for

pytestmark = pytest.mark.nodes

CONFIG = Path(__file__).resolve().parents[3] / "config" / "platoon.rviz"
RVIZ = yaml.safe_load(CONFIG.read_text("utf-8"))["Visualization Manager"]
(DISPLAY,) = RVIZ["Displays"]
ALWAYS_DRAWN = set(DISPLAY["Namespaces"]) - {"collisions"}
SHARED = ("--vehicles-per-process", 3, "--record")


@pytest.fixture(scope="module", autouse=True)
def needs_ros():
    pytest.importorskip("rclpy")
    pytest.importorskip("mcap")


def read_bag(folder):
    """Return the messages by topic, decoded with nothing but the definitions in the file."""
    highlevel = pytest.importorskip("rosbags.highlevel")
    assert not (folder / "run.mcap.partial").exists()
    messages = defaultdict(list)
    with highlevel.AnyReader([folder / "run.mcap"]) as reader:
        for connection, _, data in reader.messages():
            messages[connection.topic].append(reader.deserialize(data, connection.msgtype))
    return messages


@pytest.mark.slow
def test_the_bag_holds_every_step_of_a_run_of_subsystems_at_full_speed(tmp_path):
    result = command(tmp_path, "live", "formation", *SHARED, "--speed", "max", "--out", "out")
    assert result.returncode == 0 and "died" not in result.stderr, result.stderr
    bag, rows = read_bag(tmp_path / "out"), trace(tmp_path / "out")
    assert [truth.step for truth in bag["/truth"]] == list(range(101))
    assert [one.input[1] for one in bag["/vehicle_2/command"]] == [
        float(row["u2"]) for row in rows if row["vehicle"] == "2"
    ]
    assert "/markers" not in bag and "/vehicle_2/gap" not in bag and "/tf" not in bag
    assert len(bag["/clock"]) == 101


@pytest.fixture(scope="module")
def watched(needs_ros, tmp_path_factory):
    """What a viewer heard of a run that Ctrl-C ended, and the run's folder."""
    import rclpy
    from diagnostic_msgs.msg import DiagnosticArray
    from nav_msgs.msg import Odometry
    from rclpy import qos
    from rclpy.executors import SingleThreadedExecutor
    from rosgraph_msgs.msg import Clock
    from std_msgs.msg import Float64
    from visualization_msgs.msg import MarkerArray

    folder, heard, asked = tmp_path_factory.mktemp("watch"), defaultdict(list), DISPLAY["Topic"]
    as_rviz = qos.QoSProfile(
        depth=asked["Depth"],
        reliability=qos.ReliabilityPolicy[asked["Reliability Policy"].upper().replace(" ", "_")],
        durability=qos.DurabilityPolicy[asked["Durability Policy"].upper().replace(" ", "_")],
    )
    topics = {
        asked["Value"]: (MarkerArray, as_rviz),
        "markers": (MarkerArray, as_rviz),
        "/clock": (Clock, qos.qos_profile_sensor_data),
        "/diagnostics": (DiagnosticArray, 10),
        "vehicle_2/odom": (Odometry, 100),
        **{f"vehicle_2/{name}": (Float64, 100) for name in ("gap", "age", "age_forecast")},
    }
    with suppress(ImportError):
        from tf2_msgs.msg import TFMessage

        topics["/tf"] = (TFMessage, 100)
    context = rclpy.Context()
    context.init()
    node = rclpy.create_node("viewer", context=context)
    for topic, (kind, profile) in topics.items():
        node.create_subscription(kind, topic, heard[topic].append, profile)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)

    def seen_enough():
        until = time.monotonic() + 0.1
        while time.monotonic() < until:
            executor.spin_once(timeout_sec=0.02)
        return all(len(heard[topic]) >= 3 for topic in topics) and (
            {marker.ns for marker in drawn(heard["picture"][-1])} == ALWAYS_DRAWN
            and "gap" in [value.key for value in heard["/diagnostics"][-1].status[-1].values]
        )

    options = ("emergency_stop", "--set", "vehicles.count=3", "--set", "duration=600", *SHARED)
    try:
        with started(folder, "live", *options) as (process, nodes):
            wait_for(seen_enough)
            nodes["display"].kill()
            notice = next(line for line in process.stdout if "display" in line)
            process.send_signal(signal.SIGINT)
            output = notice + process.communicate(timeout=60)[0]
    finally:
        executor.shutdown()
        node.destroy_node()
        context.shutdown()
    return heard, folder / "out", output, process.returncode


def drawn(picture):
    return [marker for marker in picture.markers if marker.action == marker.ADD]


def second_vehicle(folder):
    return [row for row in trace(folder) if row["vehicle"] == "2"]


def test_the_markers_are_what_the_rviz_config_asks_for(watched):
    for picture in watched[0]["picture"]:
        keys = [(marker.ns, marker.id) for marker in picture.markers]
        assert len(set(keys)) == len(keys)
        for marker in drawn(picture):
            assert marker.header.frame_id == RVIZ["Global Options"]["Fixed Frame"]
            assert marker.ns in DISPLAY["Namespaces"]
            assert marker.color.a == 1.0 and marker.pose.orientation.w == 1.0
            x, y, z = marker.scale.x, marker.scale.y, marker.scale.z
            if marker.type in (marker.LINE_STRIP, marker.LINE_LIST):
                assert x > 0.0 and len(marker.points) >= 2
                assert marker.type == marker.LINE_STRIP or len(marker.points) % 2 == 0
            elif marker.type == marker.TEXT_VIEW_FACING:
                assert z > 0.0 and marker.text
            else:
                assert min(x, y, z) > 0.0 and marker.points
            if marker.type == marker.TRIANGLE_LIST:
                assert len(marker.points) % 3 == 0 and len(marker.colors) == len(marker.points)


def test_no_vehicle_is_drawn_behind_its_envelope(watched):
    checked = 0
    for picture in watched[0]["markers"]:
        markers = {(marker.ns, marker.id): marker for marker in drawn(picture)}
        if ("envelopes", 2) in markers:
            leader, line = markers["vehicles", 1], markers["envelopes", 2].points
            along = [point.x for point in leader.points]
            assert (min(along), max(along)) == (-4.0, 0.0)
            assert line[0].x <= -4.0 + 1e-6 and line[0].x < line[-1].x
            checked += 1
    assert checked


def test_odometry_clock_and_curves_agree_with_the_run(watched):
    heard, folder = watched[:2]
    truths = {round(truth.time * 1e9): truth for truth in read_bag(folder)["/truth"]}
    for odometry in heard["vehicle_2/odom"]:
        when = odometry.header.stamp
        position, speed, _ = truths[when.sec * 10**9 + when.nanosec].vehicles[1].state
        assert (odometry.header.frame_id, odometry.child_frame_id) == ("road", "vehicle_2")
        assert (odometry.pose.pose.position.x, odometry.twist.twist.linear.x) == (position, speed)
    assert {one.clock.sec * 10**9 + one.clock.nanosec for one in heard["/clock"]} <= truths.keys()
    for name in ("gap", "age", "age_forecast"):
        values = {float(row[name] or "nan") for row in second_vehicle(folder)}
        assert {one.data for one in heard[f"vehicle_2/{name}"][:2]} <= values


def test_tf_ties_the_markers_and_the_vehicles_to_the_road(watched):
    pytest.importorskip("tf2_msgs")
    transforms = watched[0]["/tf"][-1].transforms
    x = {one.child_frame_id: one.transform.translation.x for one in transforms}
    assert {one.header.frame_id for one in transforms} == {"road"}
    assert x["platoon"] == x["vehicle_1"] > x["vehicle_2"] > x["vehicle_3"]


def test_the_bag_has_the_clock_and_the_frames_of_every_step(watched):
    bag = read_bag(watched[1])
    assert len(bag["/truth"]) >= 5
    for truth, clock, tf in zip(bag["/truth"], bag["/clock"], bag["/tf"], strict=True):
        assert clock.clock.sec * 10**9 + clock.clock.nanosec == round(truth.time * 1e9)
        places = {f"vehicle_{n}": one.state[0] for n, one in enumerate(truth.vehicles, 1)}
        x = {one.child_frame_id: one.transform.translation.x for one in tf.transforms}
        assert x == places | {"platoon": places["vehicle_1"]}
        for one in tf.transforms:
            assert (one.header.frame_id, one.header.stamp) == ("road", clock.clock)
            assert one.transform.rotation.w == 1.0


def test_the_bag_offers_the_markers_as_the_rviz_config_asks_for_them(watched):
    from mcap.reader import make_reader
    from rclpy import qos

    with open(watched[1] / "run.mcap", "rb") as file:
        channels = make_reader(file).get_summary().channels.values()
    offers = {one.topic: yaml.safe_load(one.metadata["offered_qos_profiles"]) for one in channels}
    assert all(len(profiles) == 1 for profiles in offers.values())
    for policy in ("Reliability", "Durability"):
        asked = DISPLAY["Topic"][f"{policy} Policy"].upper().replace(" ", "_")
        assert offers["/picture"][0][policy.lower()] == getattr(qos, f"{policy}Policy")[asked]
    assert offers["/tf"][0]["durability"] == qos.DurabilityPolicy.VOLATILE


def test_the_display_leaves_the_clock_to_a_simulator():
    import rclpy
    from rclpy.parameter import Parameter
    from rosgraph_msgs.msg import Clock

    from aoi_dmpc_ros.nodes.display.node import follows_another_clock

    context = rclpy.Context()
    context.init()
    node = rclpy.create_node("display", namespace="clocks", context=context)
    try:
        node.create_publisher(Clock, "clock", 1)
        node.set_parameters([Parameter("use_sim_time", value=True)])
        assert not follows_another_clock(node)
        node.create_publisher(Clock, "clock", 1)
        wait_for(lambda: follows_another_clock(node))
        node.set_parameters([Parameter("use_sim_time", value=False)])
        assert not follows_another_clock(node)
    finally:
        node.destroy_node()
        context.shutdown()


def test_diagnostics_list_every_node(watched):
    names = [status.name for status in watched[0]["/diagnostics"][-1].status]
    assert names[0] == "kinematic_plant" and names[3:] == ["vehicle_1", "vehicle_2", "vehicle_3"]


def test_the_run_outlives_its_display_and_ctrl_c_leaves_a_whole_bag(watched):
    _, folder, output, status = watched
    assert "display died (killed by SIGKILL); the run goes on" in output
    assert status == 128 + signal.SIGINT and "Traceback" not in output
    bag, rows = read_bag(folder), second_vehicle(folder)
    gaps = [truth.vehicles[1].gap for truth in bag["/truth"]]
    assert gaps[: len(rows)] == [float(row["gap"]) for row in rows] and len(rows) >= 5
    assert bag["/vehicle_2/received"][0].sender == 1


def test_diagnostics_report_what_went_wrong_once():
    from diagnostic_msgs.msg import DiagnosticStatus as Status

    from aoi_dmpc_ros import msg
    from aoi_dmpc_ros.nodes.display.health import Health
    from aoi_dmpc_ros.scenario.load import load_scenario

    health = Health(load_scenario("paper"), "/a")
    for name in ("vehicle_1", "vehicle_2", "vehicle_3"):
        health.hear(msg.NodeStatus(node=name, ready=True))
    fine, missed = msg.VehicleTruth(), msg.VehicleTruth(applied=msg.Command(status="missed"))
    health.see(msg.PlantState(vehicles=[fine, missed, msg.VehicleTruth(least_gap=-0.1)]))
    health.see(msg.PlantState(vehicles=[fine, fine, missed]))
    assert [(one.name, one.level, one.message) for one in health.report()[2:]] == [
        ("a/network_controller", Status.STALE, "not heard yet"),
        ("a/vehicle_1", Status.OK, "ok"),
        ("a/vehicle_2", Status.WARN, "missed"),
        ("a/vehicle_3", Status.ERROR, "collision"),
    ]
    assert health.report()[-1].level == Status.OK


def test_a_false_assumption_is_an_error_for_the_rest_of_the_run():
    from diagnostic_msgs.msg import DiagnosticStatus as Status

    from aoi_dmpc_ros import msg
    from aoi_dmpc_ros.nodes.display.health import Health
    from aoi_dmpc_ros.scenario.load import load_scenario

    health = Health(load_scenario("paper"), "/")
    health.hear(msg.NodeStatus(node="vehicle_3", ready=True))
    fine = msg.VehicleTruth()
    alarmed = msg.Command(
        step=10, status="outside_bounds", breach="range", breach_suspect=2, breach_excess=0.5
    )
    health.see(msg.PlantState(vehicles=[fine, fine, msg.VehicleTruth(applied=alarmed)]))
    for status in (health.report()[-1], health.report()[-1]):
        assert status.level == Status.ERROR
        assert "from 3 s, the range sensor and the radio disagreed on where vehicle 2 is" in (
            status.message
        )
    health.see(msg.PlantState(vehicles=[fine, fine, msg.VehicleTruth(least_gap=-0.1)]))
    assert health.report()[-1].message == "collision"


def test_a_shape_that_is_gone_is_deleted_in_every_later_picture():
    from aoi_dmpc_ros.nodes.display.messages import Markers
    from aoi_dmpc_ros.views.shapes import Shape

    markers = Markers("platoon")
    markers.message([Shape("links", 2, "segments", [(0, 0), (1, 0)])])
    for _ in range(2):
        (gone,) = markers.message([]).markers
        assert (gone.ns, gone.id, gone.action) == ("links", 2, gone.DELETE)
