"""The parts of the problem (19) that depend on the ages alone."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.control.tube.feedback import feedback_structure
from aoi_dmpc_ros.control.tube.prediction import Prediction

_KEPT_STRUCTURES = 64
"""Enough for the patterns of ages that recur on a link of a few states."""
_KEPT_NUMBERS = 400_000
"""Fewer are kept where they could hold more numbers than this, about 3 MB for each subsystem."""


class Ages(NamedTuple):
    """How late a subsystem hears of one of its problem's unknowns."""

    past: int
    """How many steps before the current one ``delta`` holds of it."""
    coming: tuple[int, ...]
    """The age of what will be known of it, 1 to H - 1 steps from now."""


class Structure:
    """Which deviations a step's ``delta`` holds, and which of them each input may react to."""

    def __init__(self, prediction: Prediction, ages: tuple[Ages, ...]) -> None:
        """Take the ``ages`` of each of the problem's unknowns."""
        self.pasts = tuple(own.past for own in ages)
        effects = [np.zeros((len(prediction.bounds), 0))]
        free = [np.zeros((prediction.horizon, 0), bool)]
        for index, (past, coming) in enumerate(ages):
            width = prediction.problem.unknowns[index].values.dimension
            effects.append(prediction.effects(index, past))
            free.append(feedback_structure(past, np.array(coming, np.int64), width))
        self.effects = np.concatenate(effects, axis=1)
        """How the deviations enter the constraints if no input reacts, shape (constraints, d)."""
        own_inputs = prediction.problem.own.inputs.dimension
        self.free = np.concatenate(free, axis=1).repeat(own_inputs, axis=0)
        """Which entries of ``K`` may be nonzero, shape (H m, d)."""
        self.variables = prediction.variables + int(np.count_nonzero(self.free))
        """How many entries of ``v`` and ``K`` are to be chosen."""
        self.reacts = np.abs(prediction.own).dot(self.free) > 0.0
        """Where ``K`` can change how a deviation enters a constraint, shape (constraints, d)."""


def kept_structures(
    prediction: Prediction, longest_past: int
) -> Callable[[tuple[Ages, ...]], Structure]:
    """Return a function that builds a :class:`Structure`, and keeps the latest, as ages recur."""
    width = sum(unknown.values.dimension for unknown in prediction.problem.unknowns)
    numbers = len(prediction.bounds) * width * (longest_past + prediction.horizon)
    numbers *= (
        prediction.variables
    )  # The solver keeps as many for each constraint as K has entries.
    kept = min(_KEPT_STRUCTURES, _KEPT_NUMBERS // max(numbers, 1))
    return lru_cache(kept)(partial(Structure, prediction))
