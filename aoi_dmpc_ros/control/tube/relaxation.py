"""The robust problem (19) with only some of its cuts: a small dense QP."""

import numpy as np

from aoi_dmpc_ros.control.qp import TOLERANCE, Solver
from aoi_dmpc_ros.control.tube.robust import Cuts, RobustProblem, joined, worth_keeping
from aoi_dmpc_ros.signals import Array


class Relaxation:
    """Minimises the cost of ``problem`` subject to ``cuts``, of which the first ``active`` may bind.

    The QP's variables ``x`` are those of :class:`Coordinates`.
    """

    def __init__(self, problem: RobustProblem, cuts: Cuts, active: int) -> None:
        self._problem, self._cuts = problem, cuts
        self._coordinates = problem.structure.coordinates(problem.feedback_weight)
        self._unconstrained = problem.prediction.newton_step.dot(problem.gradient)
        self._room = problem.bounds - problem.own.dot(self._unconstrained)
        self._rows, self._bounds = self._inequalities(cuts)
        self._x = np.zeros(problem.structure.variables)
        self._active = np.zeros(len(cuts.rows), bool)
        self._active[:active] = True

    def _inequalities(self, cuts: Cuts) -> tuple[Array, Array]:
        """Return the cuts as ``rows @ x <= bounds``."""
        vertices, pushed = self._problem.vertices(cuts)
        return self._coordinates.rows(cuts.rows, vertices), self._room[cuts.rows] - pushed

    def solve(self, solver: Solver) -> tuple[Array, Array] | None:
        """Return the solver's ``v`` and ``K``, unchecked, or None if it finds none."""
        if len(self._bounds):
            solution = solver(self._rows, self._bounds, self._active)
            if solution is None:
                return None
            self._x, self._active = solution[0], solution[1] > 0.0
        nominal = self._coordinates.shift(self._x)
        nominal += self._unconstrained
        return nominal, self._coordinates.feedback(self._x)

    def active_cuts(self) -> Cuts:
        """Return the cuts that bind at the last solution."""
        return self._cuts.pick(self._active)

    def add(self, new: Cuts) -> bool:
        """Add cuts, and drop slack ones if there are many.

        Return False instead if the last solution breaks a cut that it had, or is NaN. More cuts
        would not help such a solver.
        """
        rows, bounds, cuts, active = self._rows, self._bounds, self._cuts, self._active
        slack = bounds - rows.dot(self._x)
        if not slack.min(initial=0.0) >= -TOLERANCE:
            return False
        if (keep := worth_keeping(slack, active)) is not None:
            rows, bounds = rows.compress(keep, axis=0), bounds[keep]
            cuts, active = cuts.pick(keep), active[keep]
        new_rows, new_bounds = self._inequalities(new)
        self._rows, self._cuts = np.concatenate([rows, new_rows]), joined(cuts, new)
        self._bounds = np.concatenate([bounds, new_bounds])
        self._active = np.zeros(len(self._bounds), bool)
        self._active[: len(active)] = active
        return True
