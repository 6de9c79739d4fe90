"""Solves the robust problem (19) by cutting planes.

Imposing every constraint at every vertex of the deviations would take exponentially many rows. So
each round solves a QP with the rows so far, finds each constraint's worst vertex, and adds the
violated ones, until there are none. That is fast while few cuts matter. A problem that takes too
much work goes to the interior-point method, whose time depends little on the data.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from aoi_dmpc_ros.control.qp import Solution, Solver
from aoi_dmpc_ros.control.tube.prediction import Prediction
from aoi_dmpc_ros.control.tube.robust import Policy, RobustProblem
from aoi_dmpc_ros.control.tube.solver.coordinates import Coordinates
from aoi_dmpc_ros.control.tube.solver.cuts import Cuts
from aoi_dmpc_ros.control.tube.solver.guesses import CutMemory, adjacent
from aoi_dmpc_ros.control.tube.solver.interior import solve_interior
from aoi_dmpc_ros.control.tube.solver.relaxation import Relaxation
from aoi_dmpc_ros.control.tube.structure import Structure
from aoi_dmpc_ros.signals import Array, BoolArray

_ATTEMPTS = 3
_WEIGHT_GROWTH = 100.0
"""Where the cost dwarfs the weight on ``K``, a solver can stall or wrongly see no solution. So each
new attempt raises that weight, which leaves the feasible set as it is. At the last attempt it is
as great as the cost's curvature."""
_MOST_WORK = 500_000
"""How many matrix entries one step may hand to the QP solver. That takes about as long as the
interior-point method does at horizon 8."""
_GUESSES_PER_VARIABLE = 8
"""At most one cut for each variable of the QP is active. Beyond this many at once, guesses slow the
QP solver by more than the rounds that they save."""
_MOST_ROUNDS = 1000
"""Ends the search of a solver that goes round in circles. A sound one needs a few rounds."""


class _Budget:
    """A QP solver that finds nothing once it has been given a total of ``work`` matrix entries."""

    def __init__(self, solver: Solver, work: float) -> None:
        self._solver = solver
        self.left = work

    def __call__(self, rows: Array, bounds: Array, active: BoolArray) -> Solution | None:
        self.left -= rows.size
        return None if self.left < 0 else self._solver(rows, bounds, active)


class CutSolver:
    """Solves the problems of one prediction, starting each from the cuts that decided earlier ones.

    No problem's ``delta`` may hold more than ``longest_past`` steps before the current one.
    """

    def __init__(self, solver: Solver, prediction: Prediction, longest_past: int) -> None:
        self._solver = solver
        self._memory = CutMemory(prediction, longest_past)
        self._kept: WeakKeyDictionary[Structure, Coordinates] = WeakKeyDictionary()

    def solve(self, problem: RobustProblem) -> Policy | None:
        """Return the optimal policy, checked against every deviation, or None."""
        # With no feedback to find, each constraint needs one cut at most.
        has_feedback = problem.structure.variables > problem.prediction.variables
        budget = _Budget(self._solver, _MOST_WORK if has_feedback else np.inf)
        for attempt in range(_ATTEMPTS):
            # Guessed cuts save rounds, but are often nearly parallel, on which a solver can stall.
            found = self._by_cuts(problem, budget, guess=attempt == 0)
            if budget.left < 0:
                found = solve_interior(problem)
            if found is not None:
                policy, active = found
                self._memory.remember(problem.structure, active)
                return policy
            problem = replace(problem, feedback_weight=_WEIGHT_GROWTH * problem.feedback_weight)
        return None

    def _coordinates(self, problem: RobustProblem) -> Coordinates:
        kept = self._kept.get(problem.structure)
        if kept is None or kept.feedback_weight != problem.feedback_weight:
            kept = self._kept[problem.structure] = Coordinates(problem)
        return kept

    def _by_cuts(
        self, problem: RobustProblem, solver: Solver, *, guess: bool
    ) -> tuple[Policy, Cuts] | None:
        """Return the optimum and its active cuts, or None."""
        # One more than the budget allows is enough to go to the interior-point method at once.
        variables = problem.structure.variables
        most = min(_GUESSES_PER_VARIABLE * variables, _MOST_WORK // variables + 1)
        if guess:
            cuts, active = self._memory.recall(problem.structure, most)
        else:
            cuts, active = Cuts(np.zeros(0, np.int64), problem.structure.effects[:0]), 0
        relaxation = Relaxation(problem, self._coordinates(problem), cuts, active=active)
        for _ in range(_MOST_ROUNDS):
            policy = relaxation.solve(solver)
            if policy is None:
                break
            violated = problem.violated(policy)
            if not len(violated):
                return policy, relaxation.active_cuts()
            cuts = Cuts(violated, policy.response.take(violated, axis=0))
            guesses = adjacent(cuts, problem.structure, most) if guess else []
            if not relaxation.add(cuts, *guesses):
                break
        return None
