"""Turns the node graph into a description for ``ros2 launch``."""

from argparse import ArgumentTypeError
from functools import partial
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from aoi_dmpc_ros.cli import speed_factor
from aoi_dmpc_ros.commands.prepare import prepare
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.nodes.graph import RECORDER, node_graph
from aoi_dmpc_ros.scenario.load import parse_mapping
from aoi_dmpc_ros.scenario.yaml_text import parse_yaml

_ARGUMENTS = {
    "scenario": ("paper", "A scenario file, or the name of a shipped one."),
    "overrides": ("", "YAML mapping of dotted keys to values: '{controller.ages: worst_case}'."),
    "seed": ("", "Replaces the scenario's seed."),
    "out": ("", "Folder for the results; by default a new one in runs/."),
    "speed": ("1", "Simulated time per wall-clock time, or max."),
    "namespace": ("", "Namespace of all nodes and topics."),
}


def _on_exit(name: str, event: Any, context: Any) -> list[Any]:
    if context.is_shutdown or (event.returncode == 0 and name != RECORDER):
        return []
    if name == RECORDER and event.returncode >= 0:
        return [Shutdown(reason="the run has ended")]
    reason = f"the node {name} died (exit status {event.returncode}); the rows so far are kept"
    return [LogInfo(msg=reason), Shutdown(reason=reason)]


def _nodes(context: Any) -> list[Any]:
    given = context.launch_configurations
    try:
        speed = speed_factor(given["speed"])
    except ArgumentTypeError as error:
        raise InputError(f"speed: {error}") from None
    scenario, _, folder = prepare(
        given["scenario"],
        parse_mapping(given["overrides"]),
        parse_yaml(given["seed"], "seed"),
        given["out"] or None,
    )
    return [
        Node(
            package="aoi_dmpc_ros",
            executable=node.executable,
            name=node.name,
            exec_name=node.name,
            namespace=given["namespace"] or None,
            parameters=[
                {k: ParameterValue(v, value_type=type(v)) for k, v in node.parameters.items()}
            ],
            output="screen",
            sigterm_timeout="15" if node.name == RECORDER else "3",
            on_exit=partial(_on_exit, node.name),
        )
        for node in node_graph(scenario, folder, speed=speed)
    ]


def launch_description() -> LaunchDescription:
    """Return the launch arguments, and the nodes that follow from them."""
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in _ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_nodes)])
