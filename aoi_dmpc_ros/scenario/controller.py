"""The ``controller`` section."""

from typing import Annotated, Literal

from pydantic import Field

from aoi_dmpc_ros.scenario.fields import (
    MAX_AGE,
    MAX_HORIZON,
    NonNegative,
    Number,
    Positive,
    RowOrEach,
    Section,
)
from aoi_dmpc_ros.scenario.plugins import builtin_or_plugin

Gain = Annotated[list[Number], Field(min_length=2, max_length=2)]


class Weights(Section):
    """The stage cost of ``tube_mpc``; the defaults are the paper's."""

    gap: Positive = Field(5.0, description="On the gap beyond `min_gap`, squared.")
    speed: Positive = Field(1.0, description="On the speed relative to the predecessor's, squared.")
    input: Positive = Field(0.1, description="On the input relative to the predecessor's, squared.")
    input_change: NonNegative = Field(0.0, description="On the input's change per step, squared.")


class ErrorBounds(Section):
    """What ``safe_mpc`` allows for. Each is by default the most that the plant can produce."""

    position: NonNegative | None = Field(
        None, description="Like `sensors.position`, and by default equal to it."
    )
    speed: NonNegative | None = Field(None, description="Likewise.")
    accel: NonNegative | None = Field(None, description="Likewise.")
    range: NonNegative | None = Field(None, description="Likewise.")
    range_rate: NonNegative | None = Field(None, description="Likewise.")
    model: NonNegative | None = Field(
        None,
        description="Of the acceleration, m/s². By default the most that `dynamics` can cause.",
    )


class Controller(Section):
    """The vehicles' controller."""

    kind: Annotated[str, builtin_or_plugin("tube_mpc", "safe_mpc", "acc", "path", "ploeg")] = Field(
        "tube_mpc",
        description="`tube_mpc`, `safe_mpc`, `acc`, `path`, `ploeg`, or a [plug-in](api.md).",
    )
    ages: Literal["forecast", "worst_case", "current"] = Field(
        "forecast", description="Plan with the forecast, `worst_case_age`, or the age now."
    )
    worst_case_age: int | None = Field(
        None,
        ge=1,
        le=MAX_AGE,
        description="The bound on the age; the terminal law's delay is one less. "
        "By default the age that the network guarantees, or else 10.",
    )
    horizon: int = Field(
        8,
        ge=1,
        le=MAX_HORIZON,
        description="Steps planned ahead. By default 30 unless the kind is `tube_mpc`.",
    )
    min_gap: NonNegative = Field(
        0.0, description="The least gap allowed, m. By default 1 unless the kind is `tube_mpc`."
    )
    max_gap: Positive = Field(200.0, description="`tube_mpc`: the greatest gap allowed, m.")
    terminal: Literal["invariant", "braking"] = Field(
        "invariant", description="`tube_mpc`: the terminal set."
    )
    terminal_gain: RowOrEach[Gain] | None = Field(
        None,
        description="`tube_mpc`: the terminal law's gains on gap and relative speed; or one pair "
        "per follower. By default they are designed.",
    )
    promise: NonNegative = Field(
        0.0,
        description="`tube_mpc`: a follower widens its promise by this, to keep room for later plans.",
    )
    weights: Weights = Field(Weights(), description="`tube_mpc`: the stage cost.")
    range_sensor: bool = Field(
        False,
        description="Whether `safe_mpc` or a plug-in senses gap and relative speed. The baselines always do.",
    )
    error_bounds: ErrorBounds = Field(
        ErrorBounds(), description="`safe_mpc`: the errors that it allows for."
    )
    solver: Literal["daqp", "osqp"] = Field("daqp", description="The QP solver.")
