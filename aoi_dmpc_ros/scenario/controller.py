"""The ``controller`` section."""

from typing import Annotated, Literal

from pydantic import Field, JsonValue

from aoi_dmpc_ros.scenario.fields import (
    MAX_AGE,
    MAX_HORIZON,
    NonNegative,
    Number,
    OneOrEach,
    Positive,
    Probability,
    RowOrEach,
    Section,
)
from aoi_dmpc_ros.scenario.plugins import builtin_or_plugin
from aoi_dmpc_ros.scenario.vehicles import DeadTime

Gain = Annotated[list[Number], Field(min_length=2, max_length=2)]
BASELINE_KINDS = ("acc", "path", "ploeg")
Kind = Annotated[str, builtin_or_plugin("tube_mpc", "safe_mpc", *BASELINE_KINDS)]


class Weights(Section):
    """The stage cost of ``tube_mpc``; the defaults are the paper's."""

    gap: Positive = Field(5.0, description="On the gap beyond `min_gap`, squared.")
    speed: Positive = Field(1.0, description="On the speed relative to the predecessor's, squared.")
    input: Positive = Field(0.1, description="On the input relative to the predecessor's, squared.")
    input_change: NonNegative = Field(0.0, description="On the input's change per step, squared.")


class ErrorBounds(Section):
    """What the shield allows for. Each is by default the most that the plant can produce."""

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
    dead_time: DeadTime | None = Field(
        None,
        description="By how much `vehicles.dead_time` may be off, either way, s. By default 0.",
    )


class Gains(Section):
    """The gains of [the baselines](baselines.md); the defaults are Plexe's."""

    acc_gap: Positive = Field(0.1, description="`acc`: λ, 1/s.")
    path_leader: Probability = Field(0.5, description="`path`: C₁, the leader's share.")
    path_damping: float = Field(1.0, ge=1.0, le=1e3, description="`path`: ξ, the damping ratio.")
    path_bandwidth: Positive = Field(0.2, description="`path`: ωₙ, 1/s.")
    ploeg_gap: Positive = Field(0.2, description="`ploeg`: k_p, 1/s².")
    ploeg_speed: Positive = Field(0.7, description="`ploeg`: k_d, 1/s.")


class Controller(Section):
    """The vehicles' controller."""

    kind: OneOrEach[Kind] = Field(
        "tube_mpc",
        description="`tube_mpc`, `safe_mpc`, `acc`, `path`, `ploeg`, or a [plug-in](api.md). "
        "Or a list with one per follower, in which `tube_mpc` cannot stand.",
    )
    shield: OneOrEach[bool] = Field(
        False,
        description="Whether baselines and plug-ins drive [behind the shield](../guides/shielding.md); "
        "or one per follower. `safe_mpc` always does.",
    )
    trust_radio: bool = Field(
        True,
        description="If false, [packets serve only comfort](../guides/shielding.md#false-packets), "
        "and the shield relies on the range sensor alone.",
    )
    params: dict[str, JsonValue] = Field(
        {}, description="Any mapping, for a [plug-in](api.md#plug-ins) to read."
    )
    hear_leader: bool = Field(
        False, description="Whether plug-ins get the leader's packets too, as `path` does."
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
    promised_brake: Positive | None = Field(
        None,
        description="Shielded followers [promise](../theory/shield.md#promises) to brake no harder "
        "than this while their room lasts, m/s². Unset, they promise nothing.",
    )
    speed_band: Positive = Field(
        3.0,
        description="`safe_mpc`: while gaps change, followers keep within this of the leader's speed, m/s.",
    )
    stranger_brake: Positive = Field(
        9.0, description="The hardest braking that is allowed for in a vehicle with no radio, m/s²."
    )
    time_gap: OneOrEach[Annotated[float, Field(gt=0.0, le=10.0)]] | None = Field(
        None,
        description="A fixed time gap, s; or one per follower. `safe_mpc` keeps it in place of the "
        "forecast's. It is `h` of `acc` (by default 1.2) and of `ploeg` (0.5).",
    )
    spacing: OneOrEach[NonNegative] | None = Field(
        None,
        description="The gap at standstill, m, of `acc` and `ploeg` (by default 2), and the constant "
        "gap of `path` (5); or one per follower.",
    )
    gains: Gains = Field(Gains(), description="The baselines' gains.")
    radio_timeout: NonNegative | None = Field(
        None,
        description="With older data, `path` and `ploeg` [fall back](baselines.md) on the range "
        "sensor, s. Data is at least a step old. Unset, they use their last packets for ever.",
    )
    range_sensor: bool = Field(
        False,
        description="Whether `safe_mpc` or a plug-in senses gap and relative speed. The baselines "
        "always do. A shield uses the sensor if its vehicle has one.",
    )
    error_bounds: ErrorBounds = Field(
        ErrorBounds(), description="The errors that the shield allows for."
    )
    solver: Literal["daqp", "osqp"] = Field("daqp", description="The QP solver.")
