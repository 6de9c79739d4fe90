"""The signals of the network and of a leader, and the parts of the others."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from aoi_dmpc_ros.records import quickly_made

Array: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
States: TypeAlias = Array | tuple[Array, ...]
"""A state for each vehicle. Those of general subsystems may differ in length."""


class Link(NamedTuple):
    """A directed radio link."""

    sender: int
    receiver: int


@dataclass(frozen=True)
class LinkReport:
    """What the radio knows at the start of a step, one entry per link."""

    step: int
    states: IntArray
    """The state of the link's Markov chain."""
    ages: IntArray
    """The age of the newest packet that got through, be it still on its way."""


class LastingAge(NamedTuple):
    """Bounds on ages, in steps, that hold for long enough to size a gap by, up to the risk."""

    lead: int
    """They hold from this many steps ahead until the next entry's lead."""
    link: int
    """The age of the link's own data."""
    chain: int
    """The age of what the receiver knows of the head of its chain of promises."""
    sender_chain: int
    """The same for the sender; 0 if it is the head."""


@quickly_made
@dataclass(frozen=True)
class Forecast:
    """The age of one link's data, now and at the coming steps."""

    age: int
    ahead: IntArray
    """``ahead[l]`` bounds the age ``l + 1`` steps from now."""
    lasting: tuple[LastingAge, ...] = ()
    """Behind the shield: ages over the coming minute, without what will pass within seconds."""


@dataclass(frozen=True)
class Schedule:
    """The network controller's orders and forecasts for a step."""

    step: int
    senders: frozenset[int]
    forecasts: dict[int, dict[int, Forecast]]
    """By receiver, then by sender."""
    ages: IntArray | None
    """The same by link: the ages now, then the forecasts; shape (1 + leads, links). None if some
    link's are missing, as they may be in real time."""


class Breach(NamedTuple):
    """Proof that an assumption is false: two things that the vehicle knows exclude each other."""

    quantity: str
    """``position``, ``speed`` or ``accel`` if a measurement leaves the path that the model allows.
    ``range`` if the range sensor and the radio disagree."""
    suspect: int
    """The vehicle whose packet is in question, or 0 for the vehicle's own motion."""
    excess: float
    """By how much they miss each other, beyond all error bounds; in the quantity's SI unit."""


class PromisedPath(NamedTuple):
    """A path that a vehicle will never be behind, from the start of the packet's step.

    It begins at this state, in SI units, with the input ``first`` for a step. Then it brakes at
    ``brake`` for ``steps`` steps, a number that may have a fraction, and from there on fully.
    """

    position: float
    speed: float
    accel: float
    first: float
    brake: float
    steps: float


@dataclass(frozen=True)
class Goal:
    """What a leader is asked to do from now on. It stays inside the vehicle: no message."""

    inputs: Array
    """Shape (horizon, inputs)."""
    states: Array | None = None
    """Shape (horizon + 1, states), from now on. None asks for ``inputs`` alone."""
