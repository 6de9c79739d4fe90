"""The paper's platoon as an instance of the general problem, and the braking terminal set.

A follower's stacked state is (position, speed, predecessor's position, its speed).
"""

import math
from dataclasses import replace

import numpy as np

from aoi_dmpc_ros.control.tube.model import MARGIN, Problem, Subsystem, Terminal
from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.errors import DesignError
from aoi_dmpc_ros.signals import Array

_GAP = np.array([-1.0, 0.0, 1.0, 0.0])
_OPENING = np.array([0.0, -1.0, 0.0, 1.0])
_DIFFERENCE = np.array([[1.0, -1.0], [-1.0, 1.0]])
_MIN_GAP = "controller.min_gap"
_MAX_GAP = "controller.max_gap"
_MOST_BRAKING_STEPS = 2000
"""Limits the rows of the braking set. Fewer rows only lower the closing speed that it allows."""


def double_integrator(
    seconds: float, max_accel: float, max_brake: float, vehicle: int
) -> Subsystem:
    """Return the dynamics (7) and input limits (8) of a vehicle in the paper's example (Section V).

    The state is (position in m, speed in m/s). The input is an acceleration from ``-max_brake``
    to ``max_accel`` in m/s^2, held for a step of ``seconds``. ``vehicle`` is its number, for messages.
    """
    limits = Polytope.box(np.array([-max_brake]), np.array([max_accel]))
    names = (f"vehicles.max_accel of vehicle {vehicle}", f"vehicles.max_brake of vehicle {vehicle}")
    return Subsystem(
        A=np.array([[1.0, seconds], [0.0, 1.0]]),
        B=np.array([[seconds**2 / 2.0], [seconds]]),
        inputs=replace(limits, names=names),
    )


def following(
    own: Subsystem,
    predecessor: dict[int, Subsystem],
    *,
    spacing: float,
    gap_range: float,
    state_weight: Array,
    input_weight: float,
) -> Problem:
    """Return the problem of staying ``spacing`` to ``spacing + gap_range`` metres behind.

    The cost (17) weighs the differences between the two vehicles: of position and speed by
    ``state_weight``, shape (2, 2), and of acceleration by ``input_weight``.

    Within a step the gap is a parabola, which lies above the least of its two ends and the point
    where their tangents meet. Limiting that point too keeps the gap open between samples.
    """
    seconds = own.A[0, 1]
    return Problem(
        own=own,
        neighbours=predecessor,
        constraints=Polytope(
            np.array([-_GAP, -_GAP - seconds / 2.0 * _OPENING, _GAP]),
            np.array([0.0, 0.0, gap_range]),
            (_MIN_GAP, _MIN_GAP, _MAX_GAP),
        ),
        state_weight=np.kron(_DIFFERENCE, state_weight).astype(float),
        input_weight=input_weight * _DIFFERENCE,
        target=np.array([-spacing, 0.0, 0.0, 0.0]),
    )


def without_upper_limit(problem: Problem) -> Problem:
    """Return the problem of a follower that may be any distance behind."""
    limits = problem.constraints
    return replace(problem, constraints=limits.select(np.array(limits.names) != _MAX_GAP))


def braking_terminal(problem: Problem, cost: Array, horizon: int) -> Terminal:
    """Return the states from which full braking keeps the gap against full braking ahead.

    This set is our alternative to that of Assumption 4. With ``D`` the follower's advantage in
    braking (m/s^2), ``h`` the step (s), ``g`` the gap above its minimum (m) and ``w`` the
    predecessor's speed minus the own (m/s), its rows are ``g >= 0`` and

        g + (i + 1/2) h w + D h^2 i (i + 1) / 2 >= 0

    for each step ``i`` of that braking. To keep them finite in number it also limits the
    closing speed, to the speed that uses up the greatest allowed gap. ``cost`` is the terminal
    cost ``P``.
    """
    (predecessor,) = problem.neighbours.values()
    own = problem.own.inputs
    seconds = problem.own.A[0, 1]
    gap_range = problem.constraints.bounds[-1]
    margin = (horizon + 1) * MARGIN
    advantage = own.bounds[1] - margin - predecessor.inputs.bounds[1]
    if advantage <= 0.0:
        raise DesignError(
            f"the terminal set is empty: {own.names[1]} ({own.bounds[1]:g}) must exceed "
            f"that of its predecessor ({predecessor.inputs.bounds[1]:g})"
        )
    count = min(
        math.ceil(math.sqrt(2.0 * gap_range / advantage) / seconds) + 1, _MOST_BRAKING_STEPS
    )
    n = np.arange(count + 1.0)
    rows = np.vstack([-_GAP, -_GAP - np.outer((n + 0.5) * seconds, _OPENING), -_OPENING])
    bounds = np.concatenate(
        [
            [-margin],
            advantage * seconds**2 * n * (n + 1.0) / 2.0 - margin - n * MARGIN,
            [advantage * seconds * (count + 1) - MARGIN / seconds],
        ]
    )
    delay = len(cost) // len(_GAP) - 1
    rows = np.hstack([np.zeros((len(rows), delay * len(_GAP))), rows])
    return Terminal(Polytope(rows, bounds, (_MIN_GAP,) * len(rows)), cost, delay)
