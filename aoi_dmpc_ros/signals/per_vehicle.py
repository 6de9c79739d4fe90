"""The signals that every vehicle makes or gets in every step. The first three are public."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from aoi_dmpc_ros.records import quickly_made
from aoi_dmpc_ros.signals.common import Array, Breach, PromisedPath


@quickly_made
@dataclass(frozen=True)
class Measurement:
    """What one vehicle knows of itself at the start of a step."""

    step: int
    state: Array
    """Position, speed and the actuator's acceleration; or a general subsystem's state."""
    ahead: int = 0
    """The number of the predecessor in the lane, or 0. For a subsystem, its first neighbour."""
    next_ahead: int = 0
    """The predecessor once the manoeuvre under way is done, or 0 if that changes nothing."""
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
    head: int = 0
    """The leader, to a vehicle that hears one as PATH's law does. 0 leaves it at that of the start."""
    queued: Array = field(default_factory=lambda: np.zeros(0))
    """With dead time, the commands that the vehicle took in the last steps, oldest first."""
    safe_gap: float | None = None
    """For a plug-in behind the shield: the gap to ``ahead``, m, at which it could cruise at this
    speed through the lasting forecast. None with no shield, or no predecessor."""
    room: float | None = None
    """Likewise: the metres to spare now. Below 0, the shield does not let it keep its speed."""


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
    queued: Array = field(default_factory=lambda: np.zeros(0))
    """As in the sender's :class:`Measurement`. Any that are left out count as unknown."""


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
    planned_age: int | None = None
    """The age that the gap is sized for, in steps; None if no age sizes it."""
    breach: Breach | None = None
    """What the shield has found in this step. It is not for a plug-in to set."""


@quickly_made
@dataclass(frozen=True)
class Command:
    """A vehicle's input for a step, and how it came about."""

    step: int
    input: Array
    status: str
    solve_ms: float
    age: int | None
    """Of the data held about the predecessor."""
    age_forecast: int | None
    """What the previous step's forecast said of ``age``."""
    clear: bool = False
    """Whether the input is also safe behind ``next_ahead``."""
    backup: Array = field(default_factory=lambda: np.zeros((0, 0)))
    """Inputs for the following steps, should their commands not arrive."""
    promise: float = 0.0
    """For how many seconds after this step the vehicle has promised to brake only gently."""
    by_radio: bool = False
    """Whether the vehicle gives and awaits consent to manoeuvres by ``Packet.consent``."""
    planned_age: int | None = None
    breach: Breach | None = None
    """These two are as in :class:`Plan`."""
