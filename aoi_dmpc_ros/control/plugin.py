"""What a user's controller is written against. These names are public, through ``api``.

The records hold the fields of their namesakes in ``signals``. Those are compiled and take only
Python's own numbers; these are ordinary dataclasses.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from aoi_dmpc_ros.records import quickly_made
from aoi_dmpc_ros.signals import Array, Forecast, PromisedPath


@quickly_made
@dataclass(frozen=True)
class Measurement:
    """What one vehicle knows of itself at the start of a step."""

    step: int
    state: Array
    """Position, speed and the actuator's acceleration; or a general subsystem's state."""
    ahead: int = 0
    """As in :class:`Truth`."""
    next_ahead: int = 0
    range: float = math.nan
    """The sensed gap to ``ahead``; NaN with no range sensor, infinite if nothing is in range."""
    range_rate: float = math.nan
    """The sensed speed of ``ahead``, minus the own."""
    applied: Array = field(default_factory=lambda: np.zeros(0))
    """The input that acted during the previous step; empty if that is not known."""
    backup: Array = field(default_factory=lambda: np.zeros((0, 0)))
    """What the vehicle will apply from this step on if no command comes, before it brakes fully."""
    stranger: int = 0
    """If not 0, ``range`` and ``range_rate`` are those of a vehicle with no radio, of this number."""
    manoeuvre: int = 0
    """The one under way, from 1, if this vehicle takes part in agreeing on it."""
    awaits: int = 0
    """The vehicle whose consent this one must hear before it acts."""
    leads: bool = False
    """Whether a split, or the leader's leaving, has put this vehicle at the head of a platoon."""


@quickly_made
@dataclass(frozen=True)
class Packet:
    """What a vehicle broadcasts."""

    sender: int
    step: int
    state: Array
    plan: Array
    """Nominal inputs from ``step`` on, shape (horizon, inputs). The first is exact."""
    promise: Array
    """Shape (horizon, facets): the input ``l`` steps on will satisfy ``C u <= promise[l]``,
    where ``C u <= b`` is the sender's input set."""
    promised_path: PromisedPath | None = None
    drift: float = 0.0
    """By how much, in m/s, the sender is faster than the leader because gaps are changing."""
    consent: int = 0
    """The manoeuvre to which the sender consents, or -1. With 0 it answers the plant directly."""
    broken_promises: int = 0
    """How often the sender has broken a promise so far."""


@quickly_made
@dataclass(frozen=True)
class Plan:
    """A controller's answer for one step."""

    inputs: Array
    """Shape (steps, inputs). The first row is applied, and all are broadcast."""
    promise: Array | None = None
    """As in :class:`Packet`. None promises nothing beyond the input limits."""
    status: str = "ok"
    link_weights: Mapping[int, float] | None = None
    """By sender, how much its data's age should count in the schedule from the next step on."""
    clear: bool = True
    """Whether the first input is also safe behind the measurement's ``next_ahead``."""
    backup: Array | None = None
    """What to apply in the following steps if no command comes. After it, a vehicle brakes."""
    promised_path: PromisedPath | None = None
    """As in :class:`Packet`, like ``drift``. These two are for the built-in controllers."""
    drift: float = 0.0


class Controller(ABC):
    """Controls one vehicle. A plug-in is built as ``Class(scenario, vehicle)``."""

    def receive(self, packet: Packet) -> None:  # noqa: B027
        """Take a neighbour's packet, which is newer than any before from that sender."""

    def unsafe_start(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> str | None:
        """Return why the controller's guarantee does not hold at step 0, or None if it does."""
        return None

    @abstractmethod
    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the plan for this step, given the forecast for each neighbour's data."""
