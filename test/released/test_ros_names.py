"""Every launch argument, node, parameter, topic and service of each release is still there."""

import importlib.util
import signal
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import yaml
from helpers import command, started, summary, trace, wait_for

FIRST = Path(__file__).parent / "0.1.0"
TOP = Path(__file__).resolve().parents[2]
each_release = pytest.mark.parametrize(
    "release", sorted(FIRST.parent.glob("[0-9]*")), ids=lambda path: path.name
)


def offered_by(release):
    return yaml.safe_load((release / "ros.yaml").read_text())


@each_release
def test_executables(release):
    scripts = {path.name for path in (TOP / "scripts").iterdir()}
    assert set(offered_by(release)["executables"]) <= scripts


@each_release
def test_launch_arguments_and_their_defaults(release):
    pytest.importorskip("launch_testing")
    from ament_index_python.packages import get_package_share_path
    from launch import LaunchContext
    from launch.launch_description_sources import get_launch_description_from_python_launch_file
    from launch.utilities import perform_substitutions

    arguments = offered_by(release)["launch_arguments"]
    files = {name: arguments["every_file"] | own for name, own in arguments["files"].items()}
    for name, offered in (files | arguments.get("on_board", {})).items():
        path = get_package_share_path("aoi_dmpc_ros") / "launch" / f"{name}.launch.py"
        description = get_launch_description_from_python_launch_file(str(path))
        declared = {one.name: one.default_value for one in description.get_launch_arguments()}
        for argument, default in offered.items():
            assert argument in declared, name
            if default is not None:
                found = perform_substitutions(LaunchContext(), declared[argument])
                assert found == default, (name, argument)


def absent(wanted, found):
    return {name for name, kind in wanted.items() if kind not in dict(found).get(name, [])}


def recorded_topics(folder):
    from mcap.reader import make_reader

    with open(folder / "run.mcap", "rb") as file:
        return {channel.topic for channel in make_reader(file).get_summary().channels.values()}


@pytest.mark.nodes
@each_release
def test_topics_services_and_parameters(tmp_path, release):
    pytest.importorskip("rclpy")
    pytest.importorskip("mcap")
    from rcl_interfaces.srv import ListParameters
    from ros_helpers import Probe, node_command, processes

    offered = offered_by(release)
    topics = offered["topics"]
    if importlib.util.find_spec("tf2_msgs"):
        topics["/tf"] = "tf2_msgs/msg/TFMessage"
    scenario = release / "recorded" / "scenario.yaml"
    live = started(tmp_path, "live", scenario, "--set", "duration=600", "--record")
    with live as (process, _), processes(tmp_path) as start, Probe() as probe:
        if "plant_adapter" in offered["executables"]:
            start(node_command("plant_adapter", "/adapted", scenario=scenario))

        def missing():
            return absent(topics, probe.node.get_topic_names_and_types()) | absent(
                offered["services"], probe.node.get_service_names_and_types()
            )

        with suppress(AssertionError):  # Discovery takes a while; the next line names what is lost.
            wait_for(lambda: not missing(), timeout=60.0)
        assert missing() == set()
        for node, own in offered["parameters"]["nodes"].items():
            names = probe.call(ListParameters, f"/{node}/list_parameters").result.names
            assert {*offered["parameters"]["every_node"], *own} <= set(names), node
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
    assert recorded_topics(release / "recorded") <= recorded_topics(tmp_path / "out")


@pytest.mark.nodes
@pytest.mark.parametrize(
    "file", sorted(FIRST.parent.glob("*/onboard/robot.yaml")), ids=lambda path: path.parts[-3]
)
def test_topics_on_board(tmp_path, file):
    pytest.importorskip("rclpy")
    from ros_helpers import Probe, node_command, processes

    topics = offered_by(file.parents[1])["topics_on_board"]
    follower = {"follows": "other", "range_sensor.type": "scan", "range_sensor.x": 0.3}
    with processes(tmp_path) as start, Probe() as probe:
        start([*node_command("onboard_vehicle", "/lab/rover", **follower), "--params-file", file])

        def missing():
            return absent(topics, probe.node.get_topic_names_and_types())

        with suppress(AssertionError):
            wait_for(lambda: not missing(), timeout=60.0)
        assert missing() == set()


@pytest.mark.nodes
@pytest.mark.slow
def test_its_example_plant_runs_unchanged(tmp_path):
    pytest.importorskip("rclpy")
    from ros_helpers import processes

    paper = FIRST / "config" / "paper.yaml"
    with processes(tmp_path) as start:
        plant = start([sys.executable, FIRST / "own_plant.py"])
        options = ("--without", "kinematic_plant", "--vehicles-per-process", 3, "--speed", "max")
        result = command(tmp_path, "live", paper, *options, "--out", "out")
        assert result.returncode == 0, result.stderr
        assert plant.wait(30) == 0
    assert summary(tmp_path / "out")["complete"] and len(trace(tmp_path / "out")) == 3 * 80
