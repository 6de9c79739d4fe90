"""A platoon of stand-in robots on a path, all made from one parameter file."""

import random
from collections.abc import Mapping
from typing import Any

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.onboard.messages import Drive
from aoi_dmpc_ros.onboard.settings import OnboardSettings
from aoi_dmpc_ros.plant.bicycle import Bicycle, Build
from aoi_dmpc_ros.road.course import Course

_LENGTHS_APART = 3.0
"""From one robot's ``base_link`` to the next one's at the start, beyond ``min_gap``."""


class StandIn(Bicycle):
    """A bicycle that a computer drives by ``cmd_vel``."""

    def command(self, drive: Drive) -> None:
        """Take a command as a ``Twist`` would carry it."""
        self.twist(drive.speed, drive.speed * drive.curvature)


def name_of(number: int) -> str:
    """Return a vehicle's namespace."""
    return f"vehicle_{number}"


def parameters_of(
    shared: Mapping[str, Any], number: int, count: int, course: Course
) -> dict[str, Any]:
    """Return one vehicle's parameters. Only the first keeps ``cruise_speed``, and so leads."""
    own = {name: value for name, value in shared.items() if number == 1 or name != "cruise_speed"}
    tail = name_of(count) if course.is_closed and count > 1 else ""
    return own | {"follows": name_of(number - 1) if number > 1 else tail, "autostart": True}


def build_of(own: OnboardSettings) -> Build:
    """Return a stand-in of a vehicle's size. The rest is its own, whatever the settings believe."""
    vehicle = own.vehicles
    return Build(length=vehicle.length, width=vehicle.width, rear_overhang=vehicle.behind)


def starting_poses(own: OnboardSettings, count: int, course: Course) -> list[tuple[complex, float]]:
    """Return where the robots stand, the leader first."""
    if own.range_sensor is not None:
        raise InputError("range_sensor: the stand-in robots have none")
    apart = _LENGTHS_APART * own.vehicles.length + own.controller.min_gap
    if count * apart > course.length:
        raise InputError(
            f"count: the path is {course.length:.1f} m long, and holds at most "
            f"{int(course.length / apart)} of these robots"
        )
    return [course.pose(apart * behind) for behind in reversed(range(count))]


def stand_ins(
    own: OnboardSettings, count: int, course: Course, noise: random.Random
) -> list[StandIn]:
    """Return the robots at their start, the leader first."""
    return [StandIn(build_of(own), *pose, noise) for pose in starting_poses(own, count, course)]
