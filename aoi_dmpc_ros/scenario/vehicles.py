"""The ``vehicles`` section."""

from typing import Annotated

from pydantic import Field, model_validator

from aoi_dmpc_ros.scenario.fields import (
    MAX_VEHICLES,
    NonNegative,
    Number,
    OneOrEach,
    Positive,
    Section,
    require_count,
    spread,
)
from aoi_dmpc_ros.signals import Array

DeadTime = Annotated[float, Field(ge=0.0, le=2.0)]


class Vehicles(Section):
    """The platoon, leader first. Each key but ``count`` is one value for all, or a list."""

    count: int = Field(3, ge=2, le=MAX_VEHICLES, description="Number of vehicles.")
    length: OneOrEach[NonNegative] = Field(0.0, description="Length, m.")
    lag: OneOrEach[NonNegative] = Field(0.0, description="Time constant of the actuator, s.")
    dead_time: OneOrEach[DeadTime] = Field(0.0, description="A command acts this much later, s.")
    max_accel: OneOrEach[Positive] = Field(description="Highest command, m/s².")
    max_brake: OneOrEach[Positive] = Field(description="Hardest braking, m/s², positive.")
    max_speed: OneOrEach[Positive] | None = Field(None, description="Speed limit, m/s.")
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
