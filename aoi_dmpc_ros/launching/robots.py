"""The processes of ``robots.launch.py``, and the parameter file that all its vehicles start from."""

from argparse import ArgumentTypeError
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.launching.arguments import positive_count
from aoi_dmpc_ros.launching.parameters import merged, read_parameter_file
from aoi_dmpc_ros.onboard.allowances import allowances
from aoi_dmpc_ros.onboard.settings import OnboardSettings, settings_from
from aoi_dmpc_ros.onboard.stand_ins import name_of, parameters_of, starting_poses
from aoi_dmpc_ros.road.course import Course
from aoi_dmpc_ros.scenario.keys import plain_values
from aoi_dmpc_ros.scenario.load import config_folder


@dataclass(frozen=True)
class RobotFile:
    """One vehicle's ROS parameter file, which must name a path."""

    path: Path
    parameters: Mapping[str, Any]
    own: OnboardSettings
    course: Course

    def settings_of(self, number: int, count: int) -> OnboardSettings:
        """Return the settings of one vehicle in a platoon of like ones."""
        parameters = parameters_of(self.parameters, number, count, self.course)
        return settings_from(parameters, self.path.parent, str(self.path))


def read_robot_file(name: str | None) -> RobotFile:
    """Return the file of this name, or else the shipped one."""
    path = (
        Path(name).expanduser().absolute() if name else config_folder() / "onboard" / "robot.yaml"
    )
    parameters = merged(read_parameter_file(str(path)))
    parameters.pop("use_sim_time", None)
    own = settings_from(parameters, path.parent, str(path))
    course = own.path.from_file()
    if course is None:
        raise InputError(f"{path}: path.file: is required for stand-in robots")
    return RobotFile(path, parameters, own, course)


def _flag(arguments: Mapping[str, str], name: str) -> bool:
    text = arguments[name].lower()
    if text not in ("true", "false", ""):
        raise InputError(f"{name}: must be true or false; got {arguments[name]!r}")
    return text == "true"


def _node(executable: str, namespace: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    values = {**parameters, "launched": True}
    return {"executable": executable, "namespace": namespace, "parameters": values}


def robots_plan(arguments: Mapping[str, str]) -> dict[str, Any]:
    """Return the nodes for the launch file's arguments, and rviz2's file if it is asked for."""
    try:
        count = positive_count(arguments["count"])
    except ArgumentTypeError as error:
        raise InputError(f"count: {error}") from None
    file = read_robot_file(arguments["params_file"])
    allowances(file.own, file.course)
    has_stand_ins = _flag(arguments, "stand_ins")
    clock = {"use_sim_time": _flag(arguments, "use_sim_time")} if arguments["use_sim_time"] else {}
    if has_stand_ins and clock.get("use_sim_time"):
        raise InputError("use_sim_time: the stand-ins keep the wall clock; give stand_ins:=false")
    nodes = []
    for number in range(1, count + 1):
        values = plain_values(file.settings_of(number, count))
        given = {name: value for name, value in values.items() if value not in (None, "")}
        nodes.append(_node("onboard_vehicle", name_of(number), given | clock))
    poses = starting_poses(file.own, count, file.course) if has_stand_ins else []
    for number, (point, heading) in enumerate(poses, 1):
        start = {"x": point.real, "y": point.imag, "heading": heading, "stamped": file.own.stamped}
        nodes.append(_node("stand_in_robot", name_of(number), start))
    if _flag(arguments, "network_controller"):
        nodes.append(_node("onboard_network_controller", "", clock))
    rviz = str(config_folder() / "onboard" / "robots.rviz") if _flag(arguments, "rviz") else ""
    return {"nodes": nodes, "rviz": rviz}
