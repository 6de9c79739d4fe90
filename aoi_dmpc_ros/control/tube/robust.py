"""The robust problem of one step, and the check that every solution must pass."""

from typing import Final

import numpy as np

from aoi_dmpc_ros.control.qp import TOLERANCE
from aoi_dmpc_ros.control.tube.deviations import Deviations
from aoi_dmpc_ros.control.tube.structure import Structure
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray

MOST_ROUNDS: Final = 1000
BATCH: Final = 4
"""How many guessed cuts may join a QP at once, for each of its variables. At most one for each
variable is active."""
_MOST_CUTS: Final = 200


class Policy:
    """The control law (14), ``u = nominal + feedback @ delta``.

    ``nominal`` is ``v``, shape (H m,), and ``feedback`` is ``K``, shape (H m, d). ``worst`` is
    the greatest left-hand side of each constraint over all ``delta``. For the input rows that is
    ``C v + gamma``, with the ``gamma`` of (20).
    """

    def __init__(self, nominal: Array, feedback: Array, worst: Array) -> None:
        self.nominal, self.feedback, self.worst = nominal, feedback, worst


def aligned(columns: Array, width: int, steps: int) -> Array:
    """Re-index a matrix over an earlier step's deviations, for use ``steps`` steps later.

    The result has ``width`` columns, of which the last lies ``steps`` columns past the old last.
    Columns outside the old range repeat the nearest old one.
    """
    end = columns.shape[1] + steps
    return columns.take(np.arange(end - width, end), axis=1, mode="clip")


class Cuts:
    """Constraints of the robust problem, each imposed at one vertex of the deviations.

    Cut ``i`` imposes constraint ``rows[i]`` at the vertex that lies farthest along
    ``directions[i]``; the shapes are (cuts,) and (cuts, d). A direction picks a vertex of any set
    of deviations, so a cut can be used again at later steps.
    """

    def __init__(self, rows: IntArray, directions: Array) -> None:
        self.rows, self.directions = rows, directions

    def pick(self, chosen: BoolArray) -> "Cuts":
        """Return some of the cuts."""
        indices = chosen.nonzero()[0]
        return Cuts(self.rows[indices], self.directions.take(indices, axis=0))

    def carried(self, width: int) -> list["Cuts"]:
        """Return these cuts for the next step's ``width`` deviations: as they are, and shifted by one."""
        return [Cuts(self.rows, aligned(self.directions, width, steps)) for steps in (0, 1)]


def joined(*parts: Cuts) -> Cuts:
    """Return all the cuts."""
    return Cuts(
        np.concatenate([part.rows for part in parts]),
        np.concatenate([part.directions for part in parts]),
    )


def worth_keeping(slack: Array, active: BoolArray) -> BoolArray | None:
    """Return a mask of the active cuts and those of least slack, or None if all may stay."""
    if len(slack) <= _MOST_CUTS + np.count_nonzero(active):
        return None
    return active | (slack <= np.sort(slack)[_MOST_CUTS // 2 + active.sum()])


class RobustProblem:
    """The problem (19) of one step, over the admissible policies (16).

        minimise    v' G v / 2 + gradient' v + feedback_weight |K|^2
        subject to  own @ (v + K delta) + effects @ delta <= bounds  for all delta in deviations,
                    K = 0 wherever free is false.

    ``G`` is the Hessian of the cost (17), given through the ``whitener`` of :class:`Prediction`.
    With c constraints, ``own`` has shape (c, H m), ``effects`` (c, d), ``bounds`` (c,), ``gradient``
    (H m,) and ``free`` (H m, d). The first constraints limit the inputs.
    """

    def __init__(
        self, structure: Structure, gradient: Array, bounds: Array, deviations: Deviations
    ) -> None:
        self.structure, self.gradient = structure, gradient
        self.bounds, self.deviations = bounds, deviations
        self.prediction = prediction = structure.layout.prediction
        self.whitener, self.own = prediction.whitener, prediction.own
        self.feedback_weight = prediction.feedback_weight
        self.effects, self.free = structure.part.effects, structure.free

    def changed(self, bounds: Array, feedback_weight: float) -> "RobustProblem":
        """Return the problem with other bounds and another weight."""
        problem = RobustProblem(self.structure, self.gradient, bounds, self.deviations)
        problem.feedback_weight = feedback_weight
        return problem

    def check(self, nominal: Array, feedback: Array) -> tuple[Policy, Cuts]:
        """Test whether ``(v, K)`` is admissible in the sense of (16), for every deviation.

        Return the policy with each constraint's worst case, and a cut for each constraint that is
        violated. No cuts means that the policy is admissible.
        """
        response = self.own.dot(feedback)
        response += self.effects
        worst = self.deviations.support(response)
        worst += self.own.dot(nominal)
        violated = (~(worst <= self.bounds + TOLERANCE)).nonzero()[0]  # NaN violates too.
        return Policy(nominal, feedback, worst), Cuts(violated, response.take(violated, axis=0))

    def vertices(self, cuts: Cuts) -> tuple[Array, Array]:
        """Return each cut's vertex ``delta`` and its ``effects @ delta``; shapes (cuts, d) and (cuts,)."""
        vertices = self.deviations.worst(cuts.directions)
        terms = self.effects.take(cuts.rows, axis=0)
        terms *= vertices
        return vertices, terms.dot(self.structure.part.ones)
