"""Runs one vehicle on its own computer. `--show-args` lists the arguments."""

from pathlib import Path
from runpy import run_path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

helpers = run_path(str(Path(__file__).with_name("helpers.py")))

ARGUMENTS = {
    "params_file": (None, "The vehicle's ROS parameter file, such as config/onboard/robot.yaml."),
    "namespace": ("", "The vehicle's namespace, by which its follower knows it."),
    "follows": ("", "Replaces the file's: the namespace of the vehicle ahead."),
    "autostart": ("", "Replaces the file's: true configures and activates the node."),
    "use_sim_time": ("", "true makes the vehicle's clock that of /clock."),
    "use_respawn": ("false", "true restarts the node if it dies."),
}


def _flag(name, text):
    if text.lower() not in ("true", "false"):
        raise RuntimeError(f"{name}: must be true or false; got {text!r}")
    return text.lower() == "true"


def _vehicle(context):
    helpers["warn_of_mistyped_arguments"](context, __file__, [*ARGUMENTS])
    given = {name: context.launch_configurations[name] for name in ARGUMENTS}
    file = Path(given["params_file"]).expanduser().absolute()
    if not file.is_file():
        raise RuntimeError(f"params_file: {file} is not a file")
    values = {
        name: _flag(name, given[name]) for name in ("autostart", "use_sim_time") if given[name]
    }
    if given["follows"]:
        values["follows"] = ParameterValue(given["follows"], value_type=str)
    node = Node(
        package="aoi_dmpc_ros",
        executable="onboard_vehicle",
        namespace=given["namespace"] or None,
        parameters=[str(file), values | {"launched": True}],
        respawn=_flag("use_respawn", given["use_respawn"]),
        respawn_delay=1.0,
        output="screen",
    )
    return [node]


def generate_launch_description():
    """Return the vehicle's node."""
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=_vehicle)])
