"""The ``energy`` section."""

from itertools import pairwise
from typing import Annotated

from pydantic import Field, model_validator

from aoi_dmpc_ros.scenario.fields import (
    KeyProblem,
    NonNegative,
    OneOrEach,
    Positive,
    Probability,
    Section,
)


class Energy(Section):
    """If given, results have the [traction energy](../theory/energy.md). It does not change the motion."""

    mass: OneOrEach[Positive] = Field(
        description="kg; one for all, or a list, as are the next two."
    )
    drag_area: OneOrEach[NonNegative] = Field(
        description="Drag coefficient times frontal area when driving alone, m²."
    )
    rolling: OneOrEach[Probability] = Field(description="Coefficient of rolling resistance.")
    slipstream: list[Annotated[list[NonNegative], Field(min_length=2, max_length=2)]] | None = (
        Field(
            None,
            min_length=2,
            description="Pairs of a gap, m, and the share of the drag that remains there. "
            "By default a curve for lorries.",
        )
    )

    @model_validator(mode="after")
    def _in_order(self) -> "Energy":
        if any(near[0] >= far[0] for near, far in pairwise(self.slipstream or [])):
            raise KeyProblem("slipstream", "must have rising gaps")
        if any(share > 2.0 for _, share in self.slipstream or []):
            raise KeyProblem("slipstream", "must give shares, such as 0.8, not percentages")
        return self
