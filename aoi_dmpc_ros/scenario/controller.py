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

Gain = Annotated[list[Number], Field(min_length=2, max_length=2)]


class Weights(Section):
    """The stage cost of ``tube_mpc``; the defaults are the paper's."""

    gap: Positive = Field(5.0, description="On the gap beyond `min_gap`, squared.")
    speed: Positive = Field(1.0, description="On the speed relative to the predecessor's, squared.")
    input: Positive = Field(0.1, description="On the input relative to the predecessor's, squared.")
    input_change: NonNegative = Field(0.0, description="On the input's change per step, squared.")


class Controller(Section):
    """The vehicles' controller."""

    kind: Literal["tube_mpc"] = Field("tube_mpc", description="Which controller.")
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
    horizon: int = Field(8, ge=1, le=MAX_HORIZON, description="Steps planned ahead.")
    min_gap: NonNegative = Field(0.0, description="The least gap allowed, m.")
    max_gap: Positive = Field(200.0, description="`tube_mpc`: the greatest gap allowed, m.")
    terminal: Literal["invariant", "braking"] = Field(
        "invariant", description="`tube_mpc`: the terminal set."
    )
    terminal_gain: RowOrEach[Gain] | None = Field(
        None,
        description="`tube_mpc`: the terminal law's gains on gap and relative speed; or one pair "
        "per follower. By default they are designed.",
    )
    weights: Weights = Field(Weights(), description="`tube_mpc`: the stage cost.")
    solver: Literal["daqp", "osqp"] = Field("daqp", description="The QP solver.")
