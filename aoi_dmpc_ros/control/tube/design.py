"""Chooses the terminal set and the terminal cost of Assumption 4 for any linear subsystem.

The set must keep the limits and hold the modes that would grow. It restricts nothing else, so a
subsystem with no state limits and no growing mode may end its plan anywhere. If the set's law
acts on all that the cost sees, the terminal cost is that law's, as in the paper. Otherwise it is
the regulator's.
"""

from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.control.tube.gain import design_loop
from aoi_dmpc_ros.control.tube.invariant import invariant_set, require_stable
from aoi_dmpc_ros.control.tube.model import Problem, Terminal
from aoi_dmpc_ros.control.tube.modes import growing, slowest_mode
from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.control.tube.riccati import riccati_cost
from aoi_dmpc_ros.control.tube.terminal_law import DelayedLoop
from aoi_dmpc_ros.errors import DesignError
from aoi_dmpc_ros.signals import Array


@dataclass(frozen=True, eq=False)
class Design:
    """A terminal set and cost, and the law that keeps the set; None if the set is everything."""

    terminal: Terminal
    loop: DelayedLoop | None


def held_coordinates(problem: Problem, *outputs: Array) -> Array:
    """Return the basis, shape (r, n), of the part of ``X`` that the terminal law must hold.

    It covers the state limits and the ``outputs``. It also covers each growing mode of the own
    state, unless the input cannot steer that mode, or a limit already ties it to a neighbour's.
    """
    limits = problem.constraints
    for count, name in enumerate(limits.names, 1):
        if len(drift := problem.drift(problem.coordinates(limits.rows[:count]))):
            alone = len(problem.drift(problem.coordinates(limits.rows[count - 1 : count])))
            raise DesignError(
                f"no terminal law exists: {name}{'' if alone else ', with the limits before it,'} "
                "depends on a mode that the own input cannot steer and that does not die out "
                f"(eigenvalue {slowest_mode(drift @ problem.A @ drift.T)})"
            )
    basis = problem.coordinates(limits.rows, *outputs)
    for mode in growing(problem.own.A):
        wider = problem.coordinates(basis, np.pad(mode, (0, len(problem.A) - len(mode)))[None])
        if len(wider) > len(basis) and not len(problem.drift(wider)):
            basis = wider
    return basis


def law_delay(problem: Problem, basis: Array, worst_age: int) -> int:
    """Return how many steps old a value of ``basis @ X`` must be to be known for certain.

    A packet gives its sender's state one step after it was made, unless a disturbance acts on it.
    """
    delay = 0
    start = len(problem.own.A)
    for neighbour in problem.neighbours.values():
        part = basis[:, start : start + len(neighbour.A)]
        start += len(neighbour.A)
        if np.abs(part).max(initial=0.0) > 1e-9:
            delay = max(delay, worst_age - 1 if neighbour.disturbance is None else worst_age)
    return delay


def terminal_loop(
    problem: Problem, gain: Array | None, worst_age: int, horizon: int
) -> DelayedLoop | None:
    """Return the loop (18) under a given gain, shape (m, n), or under a designed one.

    The result is None if there is nothing to hold.
    """
    if gain is None:
        basis = held_coordinates(problem)
        delay = law_delay(problem, basis, worst_age)
    else:
        basis = problem.coordinates(problem.constraints.rows, problem.state_weight, gain)
        if len(problem.drift(basis)):
            basis = held_coordinates(problem, gain)
        delay = law_delay(problem, np.eye(len(problem.A)), worst_age)
    if not len(basis):
        return None
    if delay > horizon:
        less = " - 1" if delay < worst_age else ", as a neighbour has a disturbance"
        raise DesignError(
            f"controller.horizon ({horizon}) must be at least the terminal law's delay, "
            f"controller.worst_case_age{less} ({delay})"
        )
    if gain is None:
        return design_loop(problem, basis, delay)
    return require_stable(DelayedLoop(problem, basis, gain, delay))


def design(problem: Problem, gain: Array | None, worst_age: int, horizon: int) -> Design:
    """Return the terminal set and cost, for data that is at most ``worst_age`` steps old."""
    loop = terminal_loop(problem, gain, worst_age, horizon)
    if loop is None:
        everything = Polytope(np.zeros((0, len(problem.A))), np.zeros(0), ())
        return Design(Terminal(everything, riccati_cost(problem), 0), None)
    try:
        region = invariant_set(loop, horizon)
    except DesignError as error:
        if gain is not None:
            raise
        raise DesignError(f"{error} (with the best gain that the search found)") from None
    if loop.covers_cost:
        return Design(Terminal(region, loop.cost(), loop.delay), loop)
    newest = np.pad(riccati_cost(problem), (loop.delay * len(problem.A), 0))
    return Design(Terminal(region, newest, loop.delay), loop)
