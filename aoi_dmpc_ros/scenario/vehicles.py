"""The ``vehicles`` and ``leader`` sections."""

from typing import Literal

from pydantic import Field, model_validator

from aoi_dmpc_ros.scenario.fields import (
    MAX_VEHICLES,
    FilePath,
    KeyProblem,
    NonNegative,
    Number,
    OneOrEach,
    Positive,
    Section,
    require_count,
    require_rising,
    spread,
)
from aoi_dmpc_ros.signals import Array


class Vehicles(Section):
    """The platoon, leader first. Each key but ``count`` is one value for all, or a list."""

    count: int = Field(3, ge=2, le=MAX_VEHICLES, description="Number of vehicles.")
    length: OneOrEach[NonNegative] = Field(0.0, description="Length, m.")
    lag: OneOrEach[NonNegative] = Field(0.0, description="Time constant of the actuator, s.")
    max_accel: OneOrEach[Positive] = Field(description="Highest command, m/s².")
    max_brake: OneOrEach[Positive] = Field(description="Hardest braking, m/s², positive.")
    speed: OneOrEach[Number] = Field(0.0, description="Initial speed, m/s.")
    gap: OneOrEach[NonNegative] = Field(
        20.0,
        description="Initial gap, bumper to bumper, m. A list has one entry per follower; "
        "a further first entry, for the leader, is ignored.",
    )
    can_reverse: OneOrEach[bool] | None = Field(
        None,
        description="Whether braking at standstill drives the vehicle backwards. "
        "By default only under `tube_mpc`, which needs it.",
    )

    @model_validator(mode="after")
    def _one_entry_each(self) -> "Vehicles":
        for key, value in self:
            if key != "gap":
                require_count(key, value, self.count, "vehicle")
            elif isinstance(value, list) and len(value) != self.count:
                require_count(key, value, self.count - 1, "follower")
        return self

    def each(self, key: str) -> Array:
        """Return a key's value for each vehicle."""
        return spread(getattr(self, key), self.count)

    @property
    def positions(self) -> Array:
        """Where each front bumper starts, with the leader's at 0."""
        positions = spread(0.0, self.count)
        positions[1:] = -(self.each("gap")[1 - self.count :] + self.each("length")[:-1]).cumsum()
        return positions


class Event(Section):
    """An acceleration that the leader commands with no warning."""

    at: NonNegative = Field(description="From this time on, s.")
    accel: Number = Field(description="The command, m/s², cut to limits and promises.")


class Setpoint(Section):
    """A change, with no warning, of the distance to the reference point."""

    at: NonNegative = Field(description="From this time on, s.")
    behind: Number = Field(description="Distance to keep behind the point, m.")


class Reference(Section):
    """A uniformly accelerating point that starts at the leader's speed."""

    ahead: Number = Field(0.0, description="Its initial distance ahead of the leader, m.")
    accel: Number = Field(0.0, description="Its acceleration, m/s².")
    setpoints: list[Setpoint] = Field([], description="Before the first, the distance is 0.")

    @model_validator(mode="after")
    def _in_order(self) -> "Reference":
        require_rising("setpoints", [setpoint.at for setpoint in self.setpoints])
        return self


class Trace(Section):
    """A file of times and speeds."""

    file: FilePath = Field(description="Path, relative to the scenario file.")
    speed_unit: Literal["m/s", "km/h", "mph"] | None = Field(
        None, description="Needed unless the file states it."
    )


class Leader(Section):
    """What the leader does. With no ``reference`` or ``trace`` it keeps its speed."""

    reference: Reference | None = Field(None, description="Track a moving point, as in the paper.")
    trace: Trace | None = Field(None, description="Follow a speed trace.")
    events: list[Event] = Field([], description="From the first on, these replace the above.")
    promise: NonNegative = Field(1.0, description="`tube_mpc`: half-width of its promise, m/s².")

    @model_validator(mode="after")
    def _one_profile(self) -> "Leader":
        given = [key for key in ("reference", "trace") if getattr(self, key) is not None]
        if len(given) > 1:
            raise KeyProblem(given[1], f"conflicts with leader.{given[0]}; set one of them to null")
        require_rising("events", [event.at for event in self.events])
        return self
