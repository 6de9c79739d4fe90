"""The ``traffic`` and ``cut_ins`` sections."""

import os
from pathlib import Path

from pydantic import Field, model_validator

from aoi_dmpc_ros.readers.formats.sumo_config import read_config
from aoi_dmpc_ros.scenario.fields import (
    FilePath,
    KeyProblem,
    NonNegative,
    Number,
    OneOrEach,
    Positive,
    Section,
    require_rising,
)

_FILE_OPTIONS = {
    "net": "net-file",
    "route_files": "route-files",
    "additional_files": "additional-files",
}
"""By key, SUMO's name for it."""


class Traffic(Section):
    """A road and other drivers [from SUMO](../guides/traffic.md), which needs the extra ``sumo``."""

    config: FilePath | None = Field(
        None,
        description="A [`.sumocfg`](../guides/traffic.md#a-scenario-as-sumo-stores-it). It gives "
        "the begin time, SUMO's options, and those of the three keys for files that are not set.",
    )
    net: FilePath | None = Field(
        None, description="A SUMO network, such as `road.net.xml`. Required with no `config`."
    )
    route: dict[str, OneOrEach[str]] = Field(
        description="`{from: EDGE, to: EDGE}`, and perhaps `via: [EDGE, ...]`. The platoon takes "
        "the [quickest way that it can drive](../guides/traffic.md#routes), and laps a ring."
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
    additional_files: list[FilePath] = Field(
        [], description="SUMO's additional files, such as bus stops and signal programmes."
    )
    warm_up: float = Field(
        0.0, ge=0.0, le=86_400.0, description="SUMO runs this long before the platoon enters, s."
    )

    @model_validator(mode="after")
    def _usable(self) -> "Traffic":
        ends = [self.route.get(key) for key in ("from", "to")]
        if not all(isinstance(end, str) for end in ends) or self.route.keys() - {
            "from",
            "to",
            "via",
        }:
            raise KeyProblem(
                "route", "must have an edge for from and for to, and at most via besides"
            )
        if self.config is not None:
            self._take_files_from(self.config)
        elif self.route_files and self.vehicles_per_hour is not None:
            raise KeyProblem(
                "route_files", "conflicts with traffic.vehicles_per_hour; set it to null"
            )
        if self.net is None:
            raise KeyProblem("net", "is required, or else a traffic.config that has a net-file")
        files = [self.net], self.route_files, self.additional_files
        for key, paths in zip(_FILE_OPTIONS, files, strict=True):
            if any("," in path for path in paths):
                raise KeyProblem(key, "must have no comma in its path, since SUMO splits it there")
        return self

    def _take_files_from(self, config: str) -> None:
        """Fill in the keys that are not set. A scenario that is written out then names all its files."""
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        if not (missing := _FILE_OPTIONS.keys() - given):
            return
        if "," in os.path.dirname(config):
            raise KeyProblem("config", "must have no comma in its path, since SUMO splits it there")
        options = read_config(Path(config))
        for key in missing & {key for key, name in _FILE_OPTIONS.items() if name in options}:
            value = options[_FILE_OPTIONS[key]]
            self.__dict__[key] = value if key == "net" else value.split(",")

    @property
    def stops(self) -> tuple[str, ...]:
        """The edges that the route passes, in order."""
        via = self.route.get("via", [])
        between = via.split() if isinstance(via, str) else via
        return (str(self.route["from"]), *between, str(self.route["to"]))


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
