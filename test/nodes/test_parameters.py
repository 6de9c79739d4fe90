"""Scenario keys as ROS parameters, and nodes that are started alone."""

import subprocess

import pytest
import yaml
from helpers import started
from rcl_interfaces.srv import GetParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter, parameter_value_to_python
from ros_helpers import Probe, node_command, processes

from aoi_dmpc_ros import msg
from aoi_dmpc_ros.launching.executables import EXECUTABLES

pytestmark = pytest.mark.nodes


def alone(folder, executable, *arguments):
    line = [*node_command(executable), *arguments]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True, timeout=100)


def parameter_file(folder, blocks):
    data = {name: {"ros__parameters": values} for name, values in blocks.items()}
    (folder / "p.yaml").write_text(yaml.safe_dump(data))
    return "--params-file", "p.yaml"


def test_keys_given_as_parameters_take_effect_and_are_listed(tmp_path):
    blocks = {
        "/**": {"controller": {"min_gap": 2}, "vehicles.count": 3, "leader.sine": "null"},
        "network_controller": {"network.link.success": [0.5]},
    }
    line = node_command("lossy_channel", scenario="speed_wave", **{"vehicles.lag": "[0.1,0.2,0.3]"})
    with processes(tmp_path) as start, Probe() as probe:
        start([*line, *parameter_file(tmp_path, blocks)])
        listed = probe.call(ListParameters, "lossy_channel/list_parameters").result.names
        names = ["controller.min_gap", "vehicles.lag", "network.link.success", "step"]
        values = probe.call(GetParameters, "lossy_channel/get_parameters", names=names).values
    assert [parameter_value_to_python(v) for v in values] == [2.0, [0.1, 0.2, 0.3], [0.5], 0.1]
    assert {"speed", "controller.worst_case_age"} <= {
        *listed
    } and "leader.sine.amplitude" not in listed
    log = (tmp_path / "nodes.log").read_text()
    assert "this node relays scheduled packets" in log and "waiting for the node recorder" in log


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (("-p", "scenaro:=tunnel"), "parameter scenaro: is not known; the nearest is scenario"),
        (("-p", "controller.horizn:=3"), "the nearest is controller.horizon"),
        (("-p", "controller.horizon:=soon"), "controller.horizon: must be a valid integer"),
        (
            ("-p", "vehicles.gap:=[7, 5.5]"),
            "goes into the scenario file or the parameter overrides",
        ),
        (("-p", "chanel:seed:=3"), "no node in the namespace / is called chanel"),
        ({"chanel": {"seed": 3}}, "no node in the namespace / is called /chanel"),
        ({"vehicle_2": {"controller.min_gap": 3.0}}, "move it from /vehicle_2 to '/**'"),
    ],
)
def test_wrong_parameters_are_refused(tmp_path, given, message):
    arguments = parameter_file(tmp_path, given) if isinstance(given, dict) else given
    done = alone(tmp_path, "lossy_channel", *arguments)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize("executable", EXECUTABLES)
def test_every_node_answers_help(tmp_path, executable):
    done = alone(tmp_path, executable, "--help")
    assert done.returncode == 0 and EXECUTABLES[executable].job in done.stdout


def test_the_speed_changes_while_running(tmp_path):
    options = ("--set", "duration=1e4", "--speed", 1e-4, "--vehicles-per-process", 9)
    with Probe() as probe, started(tmp_path, "live", "speed_wave", *options, rows=0):

        def set_on(node, name, value):
            change = [Parameter(name, value=value).to_parameter_msg()]
            return probe.call(SetParameters, f"{node}/set_parameters", parameters=change).results[0]

        truths = probe.listen(msg.PlantState, "truth")
        probe.until(lambda: truths)
        assert "only the node kinematic_plant" in set_on("recorder", "speed", 2.0).reason
        assert not set_on("kinematic_plant", "speed", -1.0).successful
        assert not set_on("kinematic_plant", "step", 0.2).successful
        assert len(truths) == 1
        assert set_on("kinematic_plant", "speed", 0).successful
        probe.until(lambda: truths[-1].step > 50)  # At the first speed, this would take hours.
