"""The variables in which the cost of the problem (19) is a squared length."""

import numpy as np

from aoi_dmpc_ros.control.tube.robust import RobustProblem
from aoi_dmpc_ros.signals import Array, IntArray


class Coordinates:
    """Describes a policy by a vector ``x``, so that its cost is ``|x|^2 / 2`` plus a constant.

    The first H m entries of ``x`` give the *shift* of ``v`` from its optimum without constraints.
    The others are the free entries of ``K``, scaled by the ``feedback_weight``. They serve all
    problems that have the structure and the weight of this one.
    """

    def __init__(self, problem: RobustProblem) -> None:
        prediction, structure = problem.prediction, problem.structure
        inputs, sources = structure.free.nonzero()
        scale = (2.0 * problem.feedback_weight) ** -0.5
        entries = np.arange(prediction.variables, structure.variables)
        self.feedback_weight = problem.feedback_weight
        self.ones = np.ones(structure.free.shape[1])
        """A product with these sums over ``delta`` faster than ``sum`` does."""
        self._count = prediction.variables
        self._whitener = prediction.whitener
        self._scales = np.where(structure.free, scale, 0.0)
        self._entries = np.zeros(structure.free.shape, np.int64)
        self._entries[inputs, sources] = entries
        self._on_deviations = np.zeros((structure.free.shape[1], structure.variables))
        self._on_deviations[sources, entries] = 1.0
        on_feedback = scale * prediction.own.take(inputs, axis=1)
        self._on_constraints = np.concatenate([prediction.whitened, on_feedback], axis=1)

    def shift(self, x: Array) -> Array:
        """Return ``v`` minus its optimum without constraints, shape (H m,)."""
        return self._whitener.dot(x[: self._count])

    def feedback(self, x: Array) -> Array:
        """Return ``K``, shape (H m, d)."""
        return self._scales * x[self._entries]

    def rows(self, constraints: IntArray, vertices: Array) -> Array:
        """Return the matrix that maps ``x`` to ``own[r] @ (shift + K delta)``.

        It has a row for each constraint ``r`` and its vertex ``delta``.
        """
        rows = vertices.dot(self._on_deviations)
        rows[:, : self._count] = 1.0
        rows *= self._on_constraints.take(constraints, axis=0)
        return rows
