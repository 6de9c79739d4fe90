"""The processes of ``robots.launch.py``, and the parameter file that all its vehicles start from."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.launching.parameters import merged, read_parameter_file
from aoi_dmpc_ros.onboard.settings import OnboardSettings, settings_from
from aoi_dmpc_ros.onboard.stand_ins import parameters_of
from aoi_dmpc_ros.road.course import Course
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
