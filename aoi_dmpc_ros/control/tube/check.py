"""The check that every solution of the robust problem must pass."""

import numpy as np

from aoi_dmpc_ros.control.qp import TOLERANCE
from aoi_dmpc_ros.control.tube.deviations import Deviations
from aoi_dmpc_ros.control.tube.views import View, view
from aoi_dmpc_ros.signals import Array


class Check:
    """Tests whether policies are admissible in the sense of (16), for every deviation.

    The arguments are those of :class:`RobustProblem`. Each test overwrites two arrays.
    ``response``, shape (c, d), is how the deviations enter the constraints under the policy.
    ``worst``, shape (c,), is the greatest left-hand side of each constraint.
    """

    def __init__(self, own: Array, effects: Array, bounds: Array, deviations: Deviations) -> None:
        self._own_matrix, self._deviations = own, deviations
        self._own, self._effects, self._bounds = view(own), view(effects), view(bounds)
        self.response, self.worst = np.empty(effects.shape), np.empty(len(bounds))
        self._response, self._worst = view(self.response), view(self.worst)
        self._tolerance = TOLERANCE

    def violations(self, nominal: View, feedback: Array) -> int:
        """Test ``(v, K)``, and return how many constraints it violates."""
        own, effects, response, worst = self._own, self._effects, self._response, self._worst
        self._own_matrix.dot(feedback, self.response)
        for r in range(len(worst)):
            for entry in range(effects.shape[1]):
                response[r, entry] += effects[r, entry]
        self._deviations.write_support(response, worst)
        count = 0
        for r in range(len(worst)):
            planned = 0.0
            for entry in range(len(nominal)):
                planned += own[r, entry] * nominal[entry]
            worst[r] += planned
            count += self._is_violated(r)
        return count

    def _is_violated(self, r: int) -> bool:
        return not self._worst[r] <= self._bounds[r] + self._tolerance  # NaN violates it too.

    def write_cuts(self, rows: View, directions: View, excess: View) -> None:
        """Write a cut for each constraint that the last test found violated, and by how much."""
        count = 0
        for r in range(len(self._worst)):
            if self._is_violated(r):
                rows[count], excess[count] = r, self._worst[r] - self._bounds[r]
                for entry in range(self._response.shape[1]):
                    directions[count, entry] = self._response[r, entry]
                count += 1
