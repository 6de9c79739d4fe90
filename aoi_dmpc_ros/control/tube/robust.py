"""The robust problem of one step, and the check that every solution must pass."""

from dataclasses import dataclass

from aoi_dmpc_ros.control.qp import TOLERANCE
from aoi_dmpc_ros.control.tube.deviations import Deviations
from aoi_dmpc_ros.control.tube.prediction import Prediction
from aoi_dmpc_ros.control.tube.structure import Structure
from aoi_dmpc_ros.signals import Array, IntArray


@dataclass(slots=True)
class Policy:
    """The control law (14), ``u = nominal + feedback @ delta``, and what it does to c constraints."""

    nominal: Array
    """``v``, shape (H m,)."""
    feedback: Array
    """``K``, shape (H m, d)."""
    response: Array
    """How the deviations enter the constraints under this law, shape (c, d)."""
    worst: Array
    """The greatest left-hand side of each constraint over all ``delta``, shape (c,). For the input
    rows that is ``C v + gamma``, with the ``gamma`` of (20)."""


@dataclass(slots=True)
class RobustProblem:
    """The problem (19) of one step, over the admissible policies (16).

        minimise    v' G v / 2 + gradient' v + feedback_weight |K|^2
        subject to  own @ (v + K delta) + effects @ delta <= bounds  for all delta in deviations,
                    K = 0 wherever free is false.

    ``own`` and the Hessian ``G`` of the cost (17) are the ``prediction``'s. ``effects`` and
    ``free`` are the ``structure``'s. ``gradient`` has shape (H m,), and ``bounds`` an entry for
    each constraint. The first constraints limit the inputs.
    """

    prediction: Prediction
    structure: Structure
    gradient: Array
    bounds: Array
    deviations: Deviations
    feedback_weight: float

    def policy(self, nominal: Array, feedback: Array) -> Policy:
        """Return the law ``(v, K)`` with each constraint's worst case."""
        own = self.prediction.own
        response = own.dot(feedback)
        response += self.structure.effects
        worst = own.dot(nominal)
        worst += self.deviations.support(response)
        return Policy(nominal, feedback, response, worst)

    def violated(self, policy: Policy) -> IntArray:
        """Return the constraints that some deviation breaks: none if the policy is admissible (16)."""
        holds = policy.worst <= self.bounds + TOLERANCE  # False for NaN.
        return (~holds).nonzero()[0]
