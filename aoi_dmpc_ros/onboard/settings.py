"""What one vehicle on board is told: itself, its path, and whom it follows.

A key that a scenario has too means the same here, so the output of ``fit-vehicle`` can be pasted in.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError, model_validator

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.path_table import read_path
from aoi_dmpc_ros.road.course import Course
from aoi_dmpc_ros.scenario.fields import (
    FilePath,
    KeyProblem,
    NonNegative,
    Number,
    Positive,
    Section,
)
from aoi_dmpc_ros.scenario.problems import describe
from aoi_dmpc_ros.scenario.vehicles import DeadTime
from aoi_dmpc_ros.signals import Array


class OwnVehicle(Section):
    """The vehicle itself."""

    length: Positive = Field(description="Length, m.")
    width: Positive = Field(description="Width, m.")
    rear_overhang: NonNegative | None = Field(
        None, description="From `base_link` back to the rear bumper, m. By default half the length."
    )
    wheelbase: Positive | None = Field(None, description="m. With it, `drive` is published too.")
    lag: float = Field(ge=0.0, le=10.0, description="Time constant of the actuator, s.")
    dead_time: DeadTime = Field(0.0, description="A command acts this much later, s.")
    max_speed: float = Field(gt=0.0, le=100.0, description="Speed limit, m/s.")
    max_accel: float = Field(gt=0.0, le=100.0, description="Highest command, m/s².")
    max_brake: float = Field(
        gt=0.0, le=100.0, description="Braking that it always achieves, m/s², positive."
    )
    hardest_brake: Positive | None = Field(
        None,
        description="Braking that it never exceeds, not by its emergency button either, m/s². "
        "By default it may stop dead.",
    )

    @property
    def behind(self) -> float:
        """From ``base_link`` to the rear bumper, m."""
        return self.length / 2.0 if self.rear_overhang is None else self.rear_overhang

    @property
    def ahead(self) -> float:
        """From ``base_link`` to the front bumper, m."""
        return self.length - self.behind

    @model_validator(mode="after")
    def _fits_together(self) -> "OwnVehicle":
        if self.behind > self.length:
            raise KeyProblem("rear_overhang", "must not exceed vehicles.length")
        if self.hardest_brake is not None and self.hardest_brake < self.max_brake:
            raise KeyProblem("hardest_brake", "must be at least vehicles.max_brake")
        return self


class OwnBounds(Section):
    """How wrong its sensors and its model may be. No real vehicle has bounds of 0."""

    position: Positive = Field(description="Of the odometry's position, m.")
    speed: Positive = Field(description="Of the odometry's speed, m/s.")
    accel: NonNegative = Field(0.0, description="Of the actuator's modelled acceleration, m/s².")
    model: Positive = Field(description="Of the acceleration beyond the actuator's, m/s².")
    dead_time: DeadTime = Field(0.0, description="Of `vehicles.dead_time`, either way, s.")
    range: NonNegative = Field(0.05, description="Of the range sensor, m.")


class OwnController(Section):
    """What the shield keeps to."""

    min_gap: NonNegative = Field(description="The least distance to the vehicle ahead, m.")
    error_bounds: OwnBounds


class OwnPath(Section):
    """The path, which must be the same for all."""

    file: FilePath | None = Field(
        None,
        description="A table of `x` and `y`, relative to the parameter file. "
        "Without it, the path comes from the topic `path`.",
    )
    closed: bool = Field(
        False, description="Whether the end leads to the start. It does if the two are one point."
    )
    smoothing: float = Field(
        0.2, ge=0.001, le=100.0, description="Corners and noise are rounded over this length, m."
    )
    max_offset: Positive = Field(0.1, description="Further off the path, the vehicle stops, m.")
    lateral_accel: Positive = Field(1.0, description="Bends are taken at no more than this, m/s².")

    def through(self, points: Array) -> Course:
        """Return the path through some points."""
        return Course(points, closed=self.closed, smoothing=self.smoothing)

    def from_file(self) -> Course | None:
        """Return the file's path, if there is a file."""
        if self.file is None:
            return None
        points = read_path(Path(self.file))
        try:
            return self.through(points)
        except InputError as error:
            raise InputError(f"{self.file}: {error}") from None


class RangeSensor(Section):
    """A sensor that looks along the floor."""

    type: Literal["range", "scan"] = Field(description="The topic that it publishes on.")
    x: Number = Field(description="How far ahead of `base_link` it sits, on the centre line, m.")
    yaw: Number = Field(0.0, description="How far to the left it is turned, rad.")


class OnboardSettings(Section):
    """The parameters of the node ``onboard_vehicle``."""

    follows: str = Field(
        "",
        pattern=r"^(/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*)?$",
        description="The namespace of the vehicle ahead, beside its own unless it begins with `/`. "
        "On a closed path the leader follows the tail.",
    )
    cruise_speed: NonNegative | None = Field(
        None, description="With it the vehicle leads, at this speed, m/s."
    )
    step: float = Field(0.1, ge=0.02, le=0.5, description="Time between its plans and packets, s.")
    vehicles: OwnVehicle
    controller: OwnController
    path: OwnPath = OwnPath()
    range_sensor: RangeSensor | None = Field(
        None, description="Leave its parameters out if there is none."
    )
    command_timeout: float = Field(
        0.5, gt=0.0, le=10.0, description="The base brakes by itself this long after a command, s."
    )
    odometry_timeout: float = Field(
        0.2, gt=0.0, le=10.0, description="Older odometry stops the vehicle, s."
    )
    wish_timeout: Positive = Field(0.5, description="An older wish stops the vehicle, s.")
    stamped: bool = Field(
        False, description="Whether `cmd_vel` and `wish` are `TwistStamped` in place of `Twist`."
    )
    autostart: bool = Field(False, description="Whether the node configures and activates itself.")
    log_folder: FilePath | None = Field(None, description="Where to write the [logs](#logs).")

    @model_validator(mode="after")
    def _fits_together(self) -> "OnboardSettings":
        if self.command_timeout <= self.step:
            raise KeyProblem("command_timeout", "must exceed step, or the base would keep stopping")
        if self.cruise_speed is not None and self.cruise_speed > self.vehicles.max_speed:
            raise KeyProblem("cruise_speed", "must not exceed vehicles.max_speed")
        return self


def settings_from(parameters: Mapping[str, Any], folder: Path, source: str) -> OnboardSettings:
    """Return the settings of ROS parameters with dotted names. Files lie relative to ``folder``."""
    nested: dict[str, Any] = {}
    for name, value in parameters.items():
        *sections, last = name.split(".")
        section = nested
        for part in sections:
            section = section.setdefault(part, {}) if isinstance(section, dict) else section
        if not isinstance(section, dict) or last in section:
            raise InputError(f"{source}: {name}: is given both as a value and as a section")
        section[last] = value
    try:
        return OnboardSettings.model_validate(nested, context={"folder": str(folder)})
    except ValidationError as error:
        raise InputError(describe(OnboardSettings, error, source)) from None
