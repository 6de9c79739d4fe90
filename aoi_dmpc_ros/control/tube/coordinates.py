"""The variables in which the cost of the problem (19) is a squared length."""

from aoi_dmpc_ros.control.tube.prediction import Prediction
from aoi_dmpc_ros.control.tube.views import View, view
from aoi_dmpc_ros.signals import Array, BoolArray


class Coordinates:
    """Describes a policy by a vector ``x``, so that its cost is ``|x|^2 / 2`` plus a constant.

    The first H m entries of ``x`` give the *shift* of ``v`` from its optimum without constraints.
    The others are the entries of ``K`` that are ``free``, scaled by the ``feedback_weight``.
    """

    def __init__(
        self, prediction: Prediction, effects: Array, free: BoolArray, feedback_weight: float
    ) -> None:
        self.feedback_weight, self._scale = feedback_weight, (2.0 * feedback_weight) ** -0.5
        self._own, self._whitened = view(prediction.own), view(prediction.whitened)
        self._whitener, self._effects = view(prediction.whitener), view(effects)
        inputs, sources = free.nonzero()
        self._inputs, self._sources = view(inputs), view(sources)

    def write_policy(self, x: View, unconstrained: View, nominal: View, feedback: View) -> None:
        """Write ``v``, shape (H m,), and the free entries of ``K``, shape (H m, d)."""
        count = len(nominal)
        for row in range(count):
            shift = 0.0
            for entry in range(count):
                shift += self._whitener[row, entry] * x[entry]
            nominal[row] = unconstrained[row] + shift
        for entry in range(len(self._inputs)):
            feedback[self._inputs[entry], self._sources[entry]] = self._scale * x[count + entry]

    def write_inequalities(
        self, constraints: View, vertices: View, room: View, rows: View, bounds: View
    ) -> None:
        """Write ``rows @ x <= bounds``, with a row for each constraint ``r`` and its vertex ``delta``.

        That row says ``own[r] @ (shift + K delta) + effects[r] @ delta <= room[r]``.
        """
        own, whitened, effects = self._own, self._whitened, self._effects
        inputs, sources, scale, count = self._inputs, self._sources, self._scale, own.shape[1]
        for cut in range(len(constraints)):
            r = constraints[cut]
            for entry in range(count):
                rows[cut, entry] = whitened[r, entry]
            for entry in range(len(inputs)):
                reaction = own[r, inputs[entry]] * vertices[cut, sources[entry]]
                rows[cut, count + entry] = scale * reaction
            push = 0.0
            for entry in range(effects.shape[1]):
                push += effects[r, entry] * vertices[cut, entry]
            bounds[cut] = room[r] - push
