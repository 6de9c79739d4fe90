"""The robust problem (19) with only some of its cuts: a small dense QP."""

import numpy as np

from aoi_dmpc_ros.control.qp import TOLERANCE, Solver
from aoi_dmpc_ros.control.tube.robust import Policy, RobustProblem
from aoi_dmpc_ros.control.tube.solver.coordinates import Coordinates
from aoi_dmpc_ros.control.tube.solver.cuts import Cuts, joined
from aoi_dmpc_ros.signals import Array

_MOST_IDLE_CUTS = 200
"""Each cut slows the QP solver, so beyond this many inactive ones all but half as many are dropped."""


class Relaxation:
    """Minimises the cost of ``problem`` subject to ``cuts``, of which the first ``active`` may bind.

    The QP's variables ``x`` are the ``coordinates``.
    """

    def __init__(
        self, problem: RobustProblem, coordinates: Coordinates, cuts: Cuts, *, active: int
    ) -> None:
        self._problem = problem
        self._coordinates = coordinates
        self._unconstrained = problem.prediction.newton_step.dot(problem.gradient)
        self._room = problem.bounds - problem.prediction.own.dot(self._unconstrained)
        self._x = np.zeros(problem.structure.variables)
        self._cuts = cuts
        self._rows, self._bounds = self._inequalities(cuts)
        self._active = np.zeros(len(cuts.rows), bool)
        self._active[:active] = True

    def _inequalities(self, cuts: Cuts) -> tuple[Array, Array]:
        """Return the cuts as ``rows @ x <= bounds``."""
        vertices = self._problem.deviations.worst(cuts.directions)
        effects = self._problem.structure.effects.take(cuts.rows, axis=0)
        effects *= vertices
        push = effects.dot(self._coordinates.ones)
        return self._coordinates.rows(cuts.rows, vertices), self._room[cuts.rows] - push

    def solve(self, solver: Solver) -> Policy | None:
        """Return the solver's policy, which may violate other cuts, or None if it finds none."""
        if len(self._bounds):
            solution = solver(self._rows, self._bounds, self._active)
            if solution is None:
                return None
            self._x, multipliers = solution
            self._active = multipliers > 0.0
        nominal = self._unconstrained + self._coordinates.shift(self._x)
        return self._problem.policy(nominal, self._coordinates.feedback(self._x))

    def active_cuts(self) -> Cuts:
        """Return the cuts that bind at the last solution."""
        return self._cuts.pick(self._active.nonzero()[0])

    def add(self, *new: Cuts) -> bool:
        """Add cuts, and drop slack ones if there are many.

        Return False instead if the last solution breaks a cut that it had, or is NaN. More cuts
        would not help such a solver.
        """
        slack = self._bounds - self._rows.dot(self._x)
        if len(slack) and not slack[slack.argmin()] >= -TOLERANCE:
            return False
        if len(slack) > _MOST_IDLE_CUTS + len(self._x):  # No more are active than x is long.
            self._drop_slackest(slack)
        old = len(self._bounds)
        self._cuts = cuts = joined(self._cuts, *new)
        rows, bounds = self._inequalities(Cuts(cuts.rows[old:], cuts.directions[old:]))
        self._rows = np.concatenate([self._rows, rows])
        self._bounds = np.concatenate([self._bounds, bounds])
        self._active = np.concatenate([self._active, np.zeros(len(bounds), bool)])
        return True

    def _drop_slackest(self, slack: Array) -> None:
        most_slack = np.sort(slack)[len(self._x) + _MOST_IDLE_CUTS // 2]
        kept = (self._active | (slack <= most_slack)).nonzero()[0]
        self._cuts = self._cuts.pick(kept)
        self._rows = self._rows.take(kept, axis=0)
        self._bounds = self._bounds[kept]
        self._active = self._active[kept]
