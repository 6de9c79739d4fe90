"""The ``traffic`` and ``cut_ins`` sections."""

from pydantic import Field, model_validator

from aoi_dmpc_ros.scenario.fields import (
    FilePath,
    KeyProblem,
    NonNegative,
    Number,
    Positive,
    Section,
    require_rising,
)


class Traffic(Section):
    """A road and other drivers [from SUMO](../guides/traffic.md), which needs the extra ``sumo``."""

    net: FilePath = Field(description="A SUMO network, such as `road.net.xml`.")
    route: dict[str, str] = Field(
        description="`{from: EDGE, to: EDGE}`. The platoon takes the shortest way."
    )
    lane: int | None = Field(
        None,
        ge=0,
        description="Its lane on the first edge, from 0 at the kerb. By default the lowest "
        "that leads to the end.",
    )
    vehicles_per_hour: float | None = Field(
        None, ge=0.0, le=20_000.0, description="Other drivers on the same route, over all lanes."
    )
    route_files: list[FilePath] = Field([], description="Or your own SUMO route files.")
    warm_up: float = Field(
        0.0, ge=0.0, le=86_400.0, description="SUMO runs this long before the platoon enters, s."
    )

    @model_validator(mode="after")
    def _usable(self) -> "Traffic":
        if sorted(self.route) != ["from", "to"]:
            raise KeyProblem("route", "must have the keys from and to, and no others")
        if self.route_files and self.vehicles_per_hour is not None:
            raise KeyProblem(
                "route_files", "conflicts with traffic.vehicles_per_hour; set it to null"
            )
        for key, paths in (("net", [self.net]), ("route_files", self.route_files)):
            if any("," in path for path in paths):
                raise KeyProblem(key, "must have no comma in its path, since SUMO splits it there")
        return self


class StrangerEvent(Section):
    """An acceleration of a vehicle that has cut in."""

    at: NonNegative = Field(description="From this time of the run on, s.")
    accel: Number = Field(description="Its acceleration, m/s², with no lag.")


class CutIn(Section):
    """Scripted vehicles with no radio that [enter the platoon's lane](../guides/traffic.md#cut-ins)."""

    at: Positive = Field(description="It enters at this time, s.")
    ahead_of: int = Field(ge=1, description="Directly ahead of this vehicle.")
    gap: NonNegative | None = Field(
        None, description="At this gap, m. By default in the middle of the space."
    )
    length: NonNegative = Field(4.5, description="Its length, m.")
    speed: NonNegative | None = Field(
        None, description="Its speed, m/s. By default that of the vehicle behind it."
    )
    until: Positive | None = Field(None, description="It leaves the lane at this time, s.")
    events: list[StrangerEvent] = Field([], description="Before the first, it keeps its speed.")

    @model_validator(mode="after")
    def _usable(self) -> "CutIn":
        if self.ahead_of == 1 and self.gap is None:
            raise KeyProblem("gap", "is required ahead of the leader")
        if self.until is not None and self.until <= self.at:
            raise KeyProblem("until", f"must be later than {self.at:g}")
        require_rising("events", [event.at for event in self.events])
        return self
