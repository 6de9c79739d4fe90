"""Runs stand-in robots round an oval, each with its own vehicle node. `--show-args` lists the arguments."""

from pathlib import Path
from runpy import run_path

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

helpers = run_path(str(Path(__file__).with_name("helpers.py")))

ARGUMENTS = {
    "count": ("3", "How many robots."),
    "params_file": ("", "One robot's parameters, for all. By default config/onboard/robot.yaml."),
    "rviz": ("true", "true opens rviz2 on the path and the robots."),
    "network_controller": ("false", "true starts the network controller too."),
    "stand_ins": ("true", "false leaves odom and cmd_vel to a simulator, such as Gazebo."),
    "use_sim_time": ("", "true makes the vehicles read that simulator's /clock."),
}


def _nodes(context):
    helpers["warn_of_mistyped_arguments"](context, __file__, [*ARGUMENTS])
    given = {name: context.launch_configurations[name] for name in ARGUMENTS}
    plan = helpers["prepare"]({"part": "robots", "arguments": given})
    actions = [
        Node(
            package="aoi_dmpc_ros",
            executable=node["executable"],
            namespace=node["namespace"] or None,
            parameters=[
                {k: ParameterValue(v, value_type=type(v)) for k, v in node["parameters"].items()}
            ],
            output="screen",
        )
        for node in plan["nodes"]
    ]
    if plan["rviz"] and "rviz2" in get_packages_with_prefixes():
        actions.append(
            Node(
                package="rviz2",
                executable="rviz2",
                exec_name="rviz2",
                arguments=["-d", plan["rviz"]],
                prefix="nice",
            )
        )
    elif plan["rviz"]:
        actions.append(LogInfo(msg="rviz2 is not installed; the robots drive without it"))
    return actions


def generate_launch_description():
    """Return the whole lab."""
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=_nodes)])
