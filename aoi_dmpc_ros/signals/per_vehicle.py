"""The signals that every vehicle makes or gets in every step. Never change one once it is made.

A run needs them by the million. Each spells out its ``__init__``, which compiled is ten times as
fast as the one that ``dataclass`` would add. ``control/plugin.py`` explains the fields of the first
three, which users' controllers see too.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final

import numpy as np

from aoi_dmpc_ros.signals.common import Array, PromisedPath

_NO_INPUT: Final = np.zeros(0)
_NO_INPUTS: Final = np.zeros((0, 0))


@dataclass(init=False)
class Measurement:
    """What one vehicle knows of itself at the start of a step."""

    step: int
    state: Array
    ahead: int
    next_ahead: int
    range: float
    range_rate: float
    applied: Array
    backup: Array
    stranger: int
    manoeuvre: int
    awaits: int
    leads: bool
    head: int
    """The vehicle that PATH's law takes for its leader now. 0 leaves it at that of the start."""

    def __init__(
        self, step: int, state: Array, ahead: int = 0, next_ahead: int = 0,
        range: float = math.nan, range_rate: float = math.nan, applied: Array = _NO_INPUT,
        backup: Array = _NO_INPUTS, stranger: int = 0, manoeuvre: int = 0, awaits: int = 0,
        leads: bool = False, head: int = 0,
    ) -> None:  # fmt: skip
        self.step, self.state, self.ahead, self.next_ahead = step, state, ahead, next_ahead
        self.range, self.range_rate, self.applied, self.backup = range, range_rate, applied, backup
        self.stranger, self.manoeuvre, self.awaits, self.leads = stranger, manoeuvre, awaits, leads
        self.head = head


@dataclass(init=False)
class Plan:
    """A controller's answer for one step."""

    inputs: Array
    promise: Array | None
    status: str
    link_weights: Mapping[int, float] | None
    clear: bool
    backup: Array | None
    promised_path: PromisedPath | None
    drift: float
    planned_age: int | None

    def __init__(
        self, inputs: Array, promise: Array | None = None, status: str = "ok",
        link_weights: Mapping[int, float] | None = None, clear: bool = True,
        backup: Array | None = None, promised_path: PromisedPath | None = None, drift: float = 0.0,
        planned_age: int | None = None,
    ) -> None:  # fmt: skip
        self.planned_age = planned_age
        self.inputs, self.promise, self.status, self.clear = inputs, promise, status, clear
        self.link_weights, self.backup = link_weights, backup
        self.promised_path, self.drift = promised_path, drift


@dataclass(init=False)
class Packet:
    """What a vehicle broadcasts."""

    sender: int
    step: int
    state: Array
    plan: Array
    promise: Array
    promised_path: PromisedPath | None
    drift: float
    consent: int
    broken_promises: int

    def __init__(
        self, sender: int, step: int, state: Array, plan: Array, promise: Array,
        promised_path: PromisedPath | None = None, drift: float = 0.0, consent: int = 0,
        broken_promises: int = 0,
    ) -> None:  # fmt: skip
        self.sender, self.step, self.state, self.plan = sender, step, state, plan
        self.promise, self.promised_path, self.drift = promise, promised_path, drift
        self.consent, self.broken_promises = consent, broken_promises


@dataclass(init=False)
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
    clear: bool
    """Whether the input is also safe behind ``next_ahead``."""
    backup: Array
    """Inputs for the following steps, should their commands not arrive."""
    promise: float
    """For how many seconds after this step the vehicle has promised to brake only gently."""
    by_radio: bool
    """Whether the vehicle gives and awaits consent to manoeuvres by ``Packet.consent``."""
    planned_age: int | None
    """The age that the gap is sized for; None if no age sizes it."""

    def __init__(
        self, step: int, input: Array, status: str, solve_ms: float, age: int | None,
        age_forecast: int | None, clear: bool = False, backup: Array = _NO_INPUTS,
        promise: float = 0.0, by_radio: bool = False, planned_age: int | None = None,
    ) -> None:  # fmt: skip
        self.planned_age = planned_age
        self.step, self.input, self.status, self.solve_ms = step, input, status, solve_ms
        self.age, self.age_forecast, self.clear = age, age_forecast, clear
        self.backup, self.promise, self.by_radio = backup, promise, by_radio
