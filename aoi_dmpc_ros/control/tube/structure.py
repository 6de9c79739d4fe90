"""The parts of the problem (19) that depend on the ages alone. Ages recur, so these are kept."""

from functools import lru_cache, partial
from typing import Final

import numpy as np

from aoi_dmpc_ros.control.tube.coordinates import Coordinates
from aoi_dmpc_ros.control.tube.feedback import feedback_structure
from aoi_dmpc_ros.control.tube.prediction import Prediction

KEPT_STRUCTURES: Final = 64
_KEPT_NUMBERS: Final = 400_000
"""Fewer structures are kept, or none, where they could hold more numbers than this together."""

Ages = tuple[tuple[int, ...], ...]
"""For each of the problem's unknowns: how many of its past steps ``delta`` holds, then the ages
of what will be known of it 1 to H - 1 steps from now."""


class Layout:
    """The *full* ``delta``, of length D, which holds ``past`` past steps of every unknown.

    Each step's ``delta`` is a part of it, so it can carry cuts from one step to another.
    """

    def __init__(self, prediction: Prediction, past: int) -> None:
        self.prediction = prediction
        self.widths = [unknown.values.dimension for unknown in prediction.problem.unknowns]
        labels = [
            (unknown, step, width)
            for unknown, width in enumerate(self.widths)
            for step in range(-past, prediction.horizon)
            for _ in range(width)
        ]
        self.unknowns, self.steps, widths = np.array(labels, np.int64).reshape(-1, 3).T
        """Which unknown each entry belongs to, and its step counted from now; shapes (D,)."""
        self.entries = np.arange(len(labels))
        self.following = self.entries + widths * (self.steps < prediction.horizon - 1)
        """The same entry one step later, or the entry itself at the horizon's end; shape (D,)."""
        effects = [prediction.effects(unknown, past) for unknown in range(len(self.widths))]
        self.effects = np.hstack([prediction.own[:, :0], *effects])
        """Shape (constraints, D)."""
        self.acts = np.abs(prediction.own)
        """Positive where an own input enters a constraint, shape (constraints, H m)."""
        inputs = np.arange(prediction.variables)
        self.last_inputs = np.where(prediction.own != 0.0, inputs, -1).max(axis=1)
        """The last own input that enters each constraint, or -1."""
        largest = 1 + self.effects.size * prediction.variables
        kept = min(KEPT_STRUCTURES, _KEPT_NUMBERS // largest)
        self.structure = lru_cache(kept)(partial(Structure, self))
        """Returns the :class:`Structure` for some ``Ages``."""
        self.part = lru_cache(kept)(partial(Part, self))
        """Returns the :class:`Part` with so many past steps of each unknown."""


class Part:
    """Which entries of the full ``delta`` a step's holds, given how many past steps of each unknown."""

    def __init__(self, layout: Layout, pasts: tuple[int, ...]) -> None:
        self.places = (layout.steps >= -np.array(pasts, np.int64)[layout.unknowns]).nonzero()[0]
        """Where each entry of ``delta`` lies in the full one, shape (d,)."""
        self.nearest = self.places.searchsorted(layout.entries)
        """For each entry of the full ``delta``, itself or the next that this one has; shape (D,)."""
        self.effects = layout.effects.take(self.places, axis=1)
        """How the deviations enter the constraints if no input reacts, shape (constraints, d)."""
        self.ones = np.ones(len(self.places))
        """A product with these sums short rows faster than ``sum`` does."""
        self.flips = 1.0 - 2.0 * np.eye(len(self.places) + 1, len(self.places), -1)
        """Row 0 leaves a direction as it is, and row ``1 + i`` reverses its entry ``i``."""


class Structure:
    """Which deviations a step's ``delta`` holds, and which of them each input may react to."""

    def __init__(self, layout: Layout, ages: Ages) -> None:
        self.layout, self.ages = layout, ages
        self.part: Part = layout.part(tuple([own[0] for own in ages]))
        count, horizon = layout.prediction.variables, layout.prediction.horizon
        blocks = [
            feedback_structure(own[0], np.array(own[1:], np.int64), width)
            for own, width in zip(ages, layout.widths, strict=True)
        ]
        by_step = np.concatenate([np.zeros((horizon, 0), bool), *blocks], axis=1)
        self.free = by_step.repeat(count // horizon, axis=0)
        """Which entries of ``K`` may be nonzero, shape (H m, d)."""
        self.free_entries: int = int(np.count_nonzero(self.free))
        self.variables: int = count + self.free_entries
        """The number of entries of ``v`` and ``K`` that are to be chosen."""
        reacts = layout.acts.dot(self.free) > 0.0
        self.reacts = reacts.astype(float)
        """1 where ``K`` changes how a deviation enters a constraint, else 0; shape (constraints, d)."""
        self.unanswered = self.part.effects - self.part.effects * self.reacts
        """The effects that ``K`` cannot change, and 0 for the others."""
        self.flips_of = np.concatenate([np.ones((len(reacts), 1), bool), reacts], axis=1)
        """For each constraint, row 0 of ``part.flips`` and the rows that reverse what ``K`` changes."""
        self._coordinates: Coordinates | None = None

    def coordinates(self, feedback_weight: float) -> Coordinates:
        """Return the variables of the cutting planes' QP."""
        if self._coordinates is None or self._coordinates.feedback_weight != feedback_weight:
            self._coordinates = Coordinates(self.layout.prediction, self.free, feedback_weight)
        return self._coordinates
