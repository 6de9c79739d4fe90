"""The ``network`` section."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from aoi_dmpc_ros.scenario.fields import (
    MAX_AGE,
    MAX_STATES,
    KeyProblem,
    MatrixOrEach,
    NonNegative,
    OneOrEach,
    Probability,
    RowOrEach,
    Section,
    depth,
)

MAX_NETWORK_HORIZON = 1000


def _sums_to_one(row: list[float]) -> list[float]:
    if abs(sum(row) - 1.0) > 1e-6:
        raise ValueError(f"sums to {sum(row):.8g}, but each row of probabilities must sum to 1")
    return row


PerState = Annotated[list[Probability], Field(min_length=1, max_length=MAX_STATES)]
Transition = list[Annotated[PerState, AfterValidator(_sums_to_one)]]
SenderCount = Annotated[
    Annotated[Literal["all"], Tag("<all>")] | Annotated[int, Field(ge=1), Tag("<number>")],
    Discriminator(lambda value: "<all>" if isinstance(value, str) else "<number>"),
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

    @model_validator(mode="after")
    def _same_states(self) -> "LinkModel":
        rows: list = self.success if depth(self.success) > 1 else [self.success]  # type: ignore[type-arg]
        matrices: list = self.transition if depth(self.transition) > 2 else [self.transition]  # type: ignore[type-arg]
        states = len(rows[0])
        if any(len(row) != states for row in rows):
            raise KeyProblem("success", f"must list {states} states for every link")
        if any({len(matrix), *map(len, matrix)} != {states} for matrix in matrices):
            raise KeyProblem("transition", f"must be {states} by {states}, to match success")
        if self.shared and len(matrices) > 1:
            raise KeyProblem("transition", "must be one matrix when the chain is shared")
        if self.initial_state >= states:
            raise KeyProblem("initial_state", f"must be below {states}, the number of states")
        return self


class Outage(Section):
    """A time of poor coverage on all links."""

    start: NonNegative = Field(description="Affects the slots that start from this time on, s.")
    end: NonNegative = Field(description="And before this time, s.")
    success: Probability = Field(0.0, description="No link does better than this meanwhile.")
    announced: bool = Field(False, description="Whether the network controller knows of it.")

    @model_validator(mode="after")
    def _ends_later(self) -> "Outage":
        if self.end <= self.start:
            raise KeyProblem("end", f"must be later than start ({self.start:g})")
        return self


class Network(Section):
    """The radio and its controller. Links are ordered by receiver, then by sender."""

    senders_per_slot: SenderCount = Field("all", description="How many may broadcast at once.")
    link: LinkModel = Field(LinkModel(), description="The model of every link.")
    weights: OneOrEach[NonNegative] = Field(
        1.0, description="How much a link's age counts in the schedule; or one per link."
    )
    outages: list[Outage] = Field([], description="Times of poor coverage.")
    horizon: int | None = Field(
        None,
        ge=1,
        le=MAX_NETWORK_HORIZON,
        description="Slots planned and forecast. By default, what the controller looks ahead.",
    )
    forecast_risk: float = Field(
        0.0, ge=0.0, lt=1.0, description="τ: the greatest chance that a forecast is exceeded."
    )
    committed: bool = Field(True, description="Whether slots, once announced, stay fixed.")
    max_age: int | None = Field(
        None,
        ge=1,
        le=MAX_AGE,
        description="An age that the schedule must guarantee outside outages.",
    )
