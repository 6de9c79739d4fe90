"""The ``sensors``, ``dynamics`` and ``manoeuvres`` sections."""

from typing import Literal, get_args

from pydantic import Field, model_validator

from aoi_dmpc_ros.plant.lineup import Change, Kind, Lineup, first_lineup
from aoi_dmpc_ros.scenario.actual import OneOrRange
from aoi_dmpc_ros.scenario.fields import (
    KeyProblem,
    NonNegative,
    Number,
    OneOrEach,
    Positive,
    Probability,
    Section,
)


class Jump(Section):
    """A lasting change in a vehicle's measured position."""

    at: NonNegative = Field(description="When, s.")
    vehicle: int = Field(ge=1, description="Whose position.")
    by: OneOrRange[Number] = Field(
        description="How far forwards, m; or a range, such as `{from: -1, to: 1}`."
    )


class Sensors(Section):
    """Each reading is off by a seeded error, uniform within these bounds."""

    position: NonNegative = Field(0.0, description="Own position, m.")
    speed: NonNegative = Field(0.0, description="Own speed, m/s.")
    accel: NonNegative = Field(0.0, description="Own actuator's acceleration, m/s².")
    range: NonNegative = Field(0.0, description="The range sensor's gap, m.")
    range_rate: NonNegative = Field(0.0, description="The range sensor's relative speed, m/s.")
    delay: float = Field(
        0.0,
        ge=0.0,
        le=2.0,
        description="Age of the range sensor's readings, s, rounded up to steps.",
    )
    max_range: Positive | None = Field(None, description="It sees nothing beyond this gap, m.")
    correlation_time: NonNegative = Field(
        0.0, description="The errors drift, and forget their past in about this time, s."
    )
    jumps: list[Jump] = Field(
        [], description="Lasting jumps of a measured position. No default bound covers them."
    )

    @property
    def noise(self) -> dict[str, float]:
        """The bounds on the errors, by name."""
        return self.model_dump(include={"position", "speed", "accel", "range", "range_rate"})


class Slope(Section):
    """The road's grade at one place."""

    position: Number = Field(description="Where, m.")
    grade: float = Field(ge=-1.0, le=1.0, description="Rise per distance: 0.05 is 5 % uphill.")


class Dynamics(Section):
    """If given, the plant is nonlinear, which needs CasADi. Each is one value for all, or a list."""

    drag: OneOrEach[Probability] = Field(0.0, description="Deceleration per squared speed, 1/m.")
    rolling: OneOrEach[Probability] = Field(0.0, description="Coefficient of rolling resistance.")
    brake_efficiency: OneOrEach[Probability] = Field(
        1.0, description="Share of the braking that acts."
    )
    slopes: list[Slope] = Field(
        [], description="The grade is interpolated, and held beyond the ends."
    )

    @model_validator(mode="after")
    def _in_order(self) -> "Dynamics":
        for index in range(1, len(self.slopes)):
            if self.slopes[index].position <= self.slopes[index - 1].position:
                raise KeyProblem(f"slopes[{index}].position", "must be beyond the one before")
        return self


class Manoeuvre(Section):
    """A list of [manoeuvres](../guides/manoeuvres.md), carried out in order."""

    at: NonNegative = Field(
        description="It begins at this time, s, or once the one before has ended."
    )
    join: int | None = Field(
        None,
        ge=2,
        description="The vehicle that joins. If it has not left before, it starts in another lane.",
    )
    behind: int | None = Field(None, ge=1, description="Behind this one. By default at the tail.")
    leave: int | None = Field(
        None, ge=1, description="Or the vehicle that leaves, be it the leader."
    )
    split: int | None = Field(
        None, ge=2, description="Or the vehicle that drops back to head a platoon of its own."
    )
    merge: int | None = Field(
        None,
        ge=2,
        description="Or the head of a platoon that closes up to the one ahead. "
        "If it has not split off before, it starts as a head.",
    )
    lane: Literal["left", "right"] | None = Field(
        None, description="Or, with `traffic`, the side to which the whole platoon changes lanes."
    )
    patience: Positive = Field(
        20.0, description="It is given up after this long with no progress, s."
    )

    @model_validator(mode="after")
    def _one_kind(self) -> "Manoeuvre":
        given = [kind for kind in get_args(Kind) if getattr(self, kind)]
        if len(given) != 1 or (self.behind and not self.join):
            raise ValueError(
                "must have one of join (and perhaps behind), leave, split, merge and lane"
            )
        return self

    @property
    def change(self) -> Change:
        """What it does to the lineup."""
        if self.lane:
            return Change("lane", 1, side=1 if self.lane == "left" else -1)
        kind = next(kind for kind in get_args(Kind) if getattr(self, kind))
        return Change(kind, getattr(self, kind), self.behind)


def lineups(count: int, manoeuvres: list[Manoeuvre]) -> list[Lineup]:
    """Return the lineup at the start, and after each manoeuvre if all of them succeed."""
    changes = [manoeuvre.change for manoeuvre in manoeuvres]
    result = [first_lineup(count, changes)]
    for index, change in enumerate(changes):
        unknown = (
            (change.kind, f"must be one of the {count} vehicles") if change.mover > count else None
        )
        if objection := unknown or result[-1].objection(change):
            raise KeyProblem(f"manoeuvres[{index}].{objection[0]}", objection[1])
        result.append(result[-1].after(change))
    return result
