"""The variables in which the cost of the problem (19) is a squared length."""

import numpy as np

from aoi_dmpc_ros.control.tube.prediction import Prediction
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray


class Coordinates:
    """Describes a policy by a vector ``x``, so that its cost is ``|x|^2 / 2`` plus a constant.

    The first H m entries of ``x`` give how far ``v`` is from the optimum without constraints. The
    others are the entries of ``K`` that are ``free``, scaled by the ``feedback_weight``.
    """

    def __init__(self, prediction: Prediction, free: BoolArray, feedback_weight: float) -> None:
        self.feedback_weight = feedback_weight
        count: int = len(free)
        inputs, sources = free.nonzero()
        size, scale = count + len(inputs), (2.0 * feedback_weight) ** -0.5
        entries = np.arange(count, size)
        self._count = count
        self._to_nominal = np.zeros((count, size))
        self._to_nominal[:, :count] = prediction.whitener
        self._to_feedback, self._scales = np.zeros(free.shape, np.int64), scale * free
        self._to_feedback[free] = entries
        to_inputs = self._to_nominal.copy()
        to_inputs[inputs, entries] = scale
        self._on_constraints = prediction.own.dot(to_inputs)
        self._on_deviations = np.zeros((free.shape[1], size))
        self._on_deviations[sources, entries] = 1.0

    def shift(self, x: Array) -> Array:
        """Return ``v`` minus its optimum without constraints, shape (H m,)."""
        return self._to_nominal.dot(x)

    def feedback(self, x: Array) -> Array:
        """Return ``K``, shape (H m, d)."""
        feedback: Array = x[self._to_feedback]
        feedback *= self._scales
        return feedback

    def rows(self, constraints: IntArray, vertices: Array) -> Array:
        """Return the matrix that maps ``x`` to ``own[r] @ (shift + K delta)``.

        It has a row for each constraint ``r`` and its vertex ``delta``.
        """
        rows: Array = vertices.dot(self._on_deviations)
        rows[:, : self._count] = 1.0
        rows *= self._on_constraints.take(constraints, axis=0)
        return rows
