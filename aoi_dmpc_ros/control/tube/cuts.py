"""Solves the robust problem (19) by cutting planes.

Imposing every constraint at every vertex of the deviations would take exponentially many rows. So
each round solves a QP with the rows so far, finds each constraint's worst vertex, and adds the
violated ones, until there are none. That is fast while few cuts matter. A problem that takes too
much work goes to the interior-point method, whose time depends little on the data.
"""

from typing import Final

import numpy as np

from aoi_dmpc_ros.control.qp import Solution, Solver
from aoi_dmpc_ros.control.tube.interior import solve_interior
from aoi_dmpc_ros.control.tube.memory import CutMemory
from aoi_dmpc_ros.control.tube.relaxation import Relaxation
from aoi_dmpc_ros.control.tube.robust import BATCH, MOST_ROUNDS, Cuts, Policy, RobustProblem
from aoi_dmpc_ros.control.tube.sparse import solve_sparse
from aoi_dmpc_ros.control.tube.structure import Structure
from aoi_dmpc_ros.signals import Array, BoolArray

_RETRIES: Final = 3
_MANY_ENTRIES: Final = 60
_CUT_WORK: Final = 500_000
_SPARSE_WORK: Final = 3_000_000
"""How many matrix entries each method may hand to the QP solver in one step. The first takes
about as long as the interior-point method does at horizon 8, and the second as at horizon 20."""


class _Budget:
    """A QP solver that finds nothing once it has been given a total of ``work`` matrix entries."""

    def __init__(self, solver: Solver, work: float) -> None:
        self._solver, self.left = solver, work

    def __call__(self, rows: Array, bounds: Array, active: BoolArray) -> Solution | None:
        self.left -= rows.size
        return None if self.left < 0 else self._solver(rows, bounds, active)


class CutSolver:
    """Solves the problems of one prediction, starting each from the cuts that decided earlier ones.

    ``scalar`` says that the vehicle has one input and one neighbour with one input, so that
    a long horizon can use :func:`solve_sparse`.
    """

    def __init__(self, solver: Solver, scalar: bool = False) -> None:
        self._solver, self._scalar = solver, scalar
        self._memory: CutMemory | None = None
        self._last: tuple[Policy, Cuts] | None = None

    def solve(self, problem: RobustProblem) -> Policy | None:
        """Return the optimal policy, checked against every deviation, or None."""
        found, entries = None, problem.structure.free_entries
        if self._scalar and self._last is not None and entries > _MANY_ENTRIES:
            found = solve_sparse(problem, _Budget(self._solver, _SPARSE_WORK), *self._last)
        found = found or self._solve_from_memory(problem)
        self._last = found or self._last
        return None if found is None else found[0]

    def _solve_from_memory(self, problem: RobustProblem) -> tuple[Policy, Cuts] | None:
        """Return the optimum and its active cuts, or None if three attempts find none."""
        structure = problem.structure
        memory = self._memory = self._memory or CutMemory(structure.layout)
        # With no feedback to find, each constraint needs one cut at most.
        budget = _Budget(self._solver, _CUT_WORK if structure.free_entries else np.inf)
        for retry in range(_RETRIES):
            if retry:
                # Where the cost dwarfs the weight on K, a solver can stall or wrongly see no
                # solution. A greater weight leaves the feasible set as it is.
                problem = problem.changed(problem.bounds, 100.0 * problem.feedback_weight)
            found = _solve_by_cuts(problem, budget, None if retry else memory)
            if budget.left < 0:
                found = solve_interior(problem)
            if found is not None:
                memory.remember(structure, found[1])
                return found
        return None


def _solve_by_cuts(
    problem: RobustProblem, solver: Solver, memory: CutMemory | None
) -> tuple[Policy, Cuts] | None:
    """Return the optimum and its active cuts, or None.

    Guessed cuts save rounds, but are often nearly parallel, on which a solver can stall. Without
    a ``memory`` no cut is guessed.
    """
    structure = problem.structure
    if memory is None:
        relaxation = Relaxation(problem, Cuts(np.zeros(0, np.int64), problem.effects[:0]), 0)
    else:
        guessed, active = memory.recall(structure)
        relaxation = Relaxation(problem, guessed, active)
    for _ in range(MOST_ROUNDS):
        if (solution := relaxation.solve(solver)) is None:
            break
        policy, violated = problem.check(solution[0], solution[1])
        if not len(violated.rows):
            return policy, relaxation.active_cuts()
        if not relaxation.add(violated if memory is None else _with_adjacent(violated, structure)):
            break
    return None


def _with_adjacent(cuts: Cuts, structure: Structure) -> Cuts:
    """Return the cuts and, if those are not too many, the cuts at the adjacent vertices.

    The best feedback often cancels a deviation's effect on a constraint exactly. The constraint
    then binds at both ends of that deviation, and the second end would take another round to find.
    So for each deviation that feedback reaches, a copy of the cut has that direction reversed.
    """
    originals, flips = structure.flips_of.take(cuts.rows, axis=0).nonzero()
    if len(originals) - len(cuts.rows) > BATCH * structure.variables:
        return cuts
    directions = cuts.directions.take(originals, axis=0)
    directions *= structure.part.flips.take(flips, axis=0)
    return Cuts(cuts.rows[originals], directions)
