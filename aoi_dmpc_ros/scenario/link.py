"""The keys that model a link: ``network.link`` and ``network.prior``."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from aoi_dmpc_ros.scenario.fields import (
    MAX_STATES,
    FilePath,
    KeyProblem,
    MatrixOrEach,
    NonNegative,
    Probability,
    RowOrEach,
    Section,
    depth,
)
from aoi_dmpc_ros.scenario.speed_trace import Cell

MAX_FITTED_STATES = 8


def _sums_to_one(row: list[float]) -> list[float]:
    if abs(sum(row) - 1.0) > 1e-6:
        raise ValueError(f"sums to {sum(row):.8g}, but each row of probabilities must sum to 1")
    return row


PerState = Annotated[list[Probability], Field(min_length=1, max_length=MAX_STATES)]
Transition = list[Annotated[PerState, AfterValidator(_sums_to_one)]]


def _require_square(matrices: list[list[list[float]]], states: int) -> None:
    if any({len(matrix), *map(len, matrix)} != {states} for matrix in matrices):
        raise KeyProblem("transition", f"must be {states} by {states}, to match success")


def _is_curve(points: list[list[float]]) -> list[list[float]]:
    for before, (distance, chance) in zip([[-1.0], *points], points, strict=False):
        if distance <= before[0] or chance > 1.0:
            raise ValueError(
                f"has [{distance:g}, {chance:g}], but distances must rise, and chances lie from 0 to 1"
            )
    return points


Pair = Annotated[list[NonNegative], Field(min_length=2, max_length=2)]
Curve = Annotated[
    Annotated[FilePath, Tag("<file>")]
    | Annotated[list[Pair], Field(min_length=2), AfterValidator(_is_curve), Tag("<pairs>")],
    Discriminator(lambda value: "<file>" if isinstance(value, str) else "<pairs>"),
]


class LinkModel(Section):
    """A Markov chain whose state sets a link's chance of delivery."""

    success: RowOrEach[PerState] = Field(
        [1.0], description="Chance of delivery in each state; or one such list per link."
    )
    transition: MatrixOrEach[Transition] = Field(
        [[1.0]],
        description="Row `i` holds the chances of leaving state `i` for each state; "
        "or one such matrix per link.",
    )
    initial_state: int = Field(0, ge=0, description="The state at step 0, counted from 0.")
    shared: bool = Field(False, description="One chain drives all links, not one chain each.")
    observable: bool = Field(
        True,
        description="If false, the network controller estimates the state from deliveries alone.",
    )
    by_distance: Curve | None = Field(
        None,
        description="Pairs of a distance in m and a chance of delivery, or "
        "[a file of them](../guides/radio.md#distance). It multiplies `success`.",
    )
    log: FilePath | None = Field(
        None,
        description="In place of all the above: replay this [radio log](../guides/data.md), "
        "looped, each link from its own seeded offset, "
        "and [learn](../theory/network.md#learning) the forecasts.",
    )
    log_column: str | None = Field(
        None, description="The log's column, if its headings do not tell."
    )
    log_where: dict[str, Cell] | None = Field(
        None, description="Picks one link from a log of several, such as `{sender: 2}`."
    )
    log_period: float | None = Field(
        None,
        ge=1e-6,
        le=3600.0,
        description="Seconds per packet. By default the log's own, or else `step`.",
    )

    @model_validator(mode="after")
    def _same_states(self) -> "LinkModel":
        if self.log is not None and (self.success, self.transition) != ([1.0], [[1.0]]):
            raise KeyProblem("log", "replaces success and transition; set network.link as a whole")
        if self.log is not None and self.by_distance is not None:
            raise KeyProblem("log", "replaces by_distance; set network.link as a whole")
        rows: list[Any] = self.success if depth(self.success) > 1 else [self.success]
        matrices: list[Any] = self.transition if depth(self.transition) > 2 else [self.transition]
        states = len(rows[0])
        if any(len(row) != states for row in rows):
            raise KeyProblem("success", f"must list {states} states for every link")
        _require_square(matrices, states)
        if self.shared and len(matrices) > 1:
            raise KeyProblem("transition", "must be one matrix when the chain is shared")
        if self.initial_state >= states:
            raise KeyProblem("initial_state", f"must be below {states}, the number of states")
        return self


class FittedLink(Section):
    """One chain for all links, as `fit-link` prints it under `link`."""

    success: Annotated[list[Probability], Field(min_length=1, max_length=MAX_FITTED_STATES)] = (
        Field(description="Chance of delivery in each state.")
    )
    transition: Transition = Field([[1.0]], description="As in `link`.")
    observable: Literal[False] = Field(
        False, description="The states of a learned chain are hidden."
    )

    @model_validator(mode="after")
    def _same_states(self) -> "FittedLink":
        _require_square([self.transition], len(self.success))
        return self


ChainOrFile = Annotated[
    Annotated[FilePath, Tag("<file>")] | Annotated[FittedLink, Tag("<chain>")],
    Discriminator(lambda value: "<file>" if isinstance(value, str) else "<chain>"),
]
