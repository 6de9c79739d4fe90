"""The ``actual`` section, and values that are drawn from a range."""

from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag

from aoi_dmpc_ros.scenario.fields import NonNegative, Positive, Section, spread
from aoi_dmpc_ros.scenario.vehicles import DeadTime
from aoi_dmpc_ros.signals import Array

T = TypeVar("T")


def _from_to(ends: dict[str, float]) -> dict[str, float]:
    if sorted(ends) != ["from", "to"]:
        raise ValueError("a range must have the keys from and to, such as {from: 0.2, to: 0.4}")
    if ends["to"] < ends["from"]:
        raise ValueError(f"to must be at least from ({ends['from']:g})")
    return ends


def _form(value: Any) -> str:
    if isinstance(value, dict):
        return "<range>"
    return "<each>" if isinstance(value, list) else "<one>"


Range = Annotated[dict[str, T], AfterValidator(_from_to), Tag("<range>")]
OneOrRange = Annotated[
    Annotated[T, Tag("<one>")] | Range[T],
    Discriminator(lambda value: "<range>" if isinstance(value, dict) else "<one>"),
]
OneEachOrRange = Annotated[
    Annotated[T, Tag("<one>")] | Annotated[list[T], Tag("<each>")] | Range[T], Discriminator(_form)
]


def drawn(value: float | list[float] | dict[str, float], count: int, stream: list[int]) -> Array:
    """Return ``count`` values. Those of a range are uniform, and ``stream`` seeds them."""
    if isinstance(value, dict):
        return np.random.default_rng(stream).uniform(value["from"], value["to"], count)
    return spread(value, count)


class Actual(Section):
    """No controller is told these. Each is one value, a list, or a range: ``{from: 0.2, to: 0.4}``."""

    lag: OneEachOrRange[NonNegative] | None = Field(
        None, description="Time constant of the actuator, s."
    )
    max_brake: OneEachOrRange[Positive] | None = Field(
        None,
        description="Hardest braking, m/s². Every braking command is scaled by this over "
        "`vehicles.max_brake`.",
    )
    dead_time: OneEachOrRange[DeadTime] | None = Field(
        None, description="A command acts this much later, s."
    )
