"""A whole follower step against Clarabel's solve of the textbook robust counterpart."""

import time
from unittest.mock import patch

import clarabel
import numpy as np
from common import table
from scipy import sparse

from aoi_dmpc_ros.api import load_scenario
from aoi_dmpc_ros.simulation.loop import Loop

CASES = [
    ("`paper` with `controller.solver: osqp`", "paper", {"controller.solver": "osqp"}),
    ("`paper` at horizon 12", "paper", {"controller.horizon": 12, "duration": 12.0}),
    ("`paper` at horizon 20", "paper", {"controller.horizon": 20, "duration": 12.0}),
    ("`paper` at horizon 40", "paper", {"controller.horizon": 40, "duration": 3.0}),
    ("`formation` at horizon 20", "formation", {"controller.horizon": 20, "duration": 12.0}),
]


def counterpart(problem):
    """Return Clarabel, set up with a variable ``t >= |w|`` for each response that depends on ``K``."""
    own, count = problem.prediction.own, problem.prediction.variables
    effects, free = problem.structure.effects, problem.structure.free
    upper, lower = (
        problem.deviations.worst(sign * np.ones((1, effects.shape[1])))[0] for sign in (1, -1)
    )
    middle, radius = (upper + lower) / 2, (upper - lower) / 2
    inputs, sources = free.nonzero()
    variable = (np.abs(own) > 1e-12) @ free
    rows, columns = variable.nonzero()
    response = sparse.csr_matrix(own[rows][:, inputs] * (columns[:, None] == sources))
    spread = sparse.csr_matrix(
        (radius[columns], (rows, np.arange(len(rows)))), (len(own), len(rows))
    )
    eye = sparse.identity(len(rows))
    A = sparse.bmat(
        [
            [own, own[:, inputs] * middle[sources], spread],
            [None, response, -eye],
            [None, -response, -eye],
        ],
        "csc",
    )
    room = problem.bounds - effects @ middle - (np.abs(effects) * ~variable) @ radius
    b = np.concatenate([room, -effects[variable], effects[variable]])
    hessian = np.linalg.inv(problem.prediction.whitener @ problem.prediction.whitener.T)
    weights = sparse.diags([2 * problem.feedback_weight] * len(inputs) + [0.0] * len(rows))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    q = np.append(problem.gradient, np.zeros(A.shape[1] - count))
    P = sparse.triu(sparse.block_diag([hessian, weights]), format="csc")
    return clarabel.DefaultSolver(
        P, q, A, b, [clarabel.NonnegativeConeT(len(b))], settings
    ), A.shape


class Keeping:
    """A follower that keeps each step's problem."""

    def __init__(self, vehicle, problems):
        self._vehicle = vehicle
        self._problems = problems

    def __getattr__(self, name):
        """Pass for the vehicle."""
        return getattr(self._vehicle, name)

    def step(self, measurement, forecasts):
        """Step as the vehicle does."""
        controller = self.controller
        self._problems.append(controller.problem(controller.prediction, measurement, forecasts)[0])
        return self._vehicle.step(measurement, forecasts)


def problems_of(overrides):
    """Return the problem of each follower step of ``paper``."""
    loop = Loop(load_scenario("paper", overrides))
    problems = []
    loop.vehicles[1:] = [Keeping(vehicle, problems) for vehicle in loop.vehicles[1:]]
    list(loop)
    return problems


def follower_steps(name, overrides):
    """Return the command of each follower step, with processor time as its ``solve_ms``."""
    loop = Loop(load_scenario(name, overrides))
    with patch(f"{type(loop.vehicles[0]).__module__}.perf_counter", time.process_time):
        commands = [command for step in loop for command in step.commands[1:]]
    assert all(command.status == "ok" for command in commands)
    return commands


def row(label, times):
    """Return a row of the table."""
    figures = np.percentile(times, [50, 99, 100])
    return label, len(times), *(f"{float(f'{ms:.2g}'):,g} ms" for ms in figures)


def main():
    """Print the times, and how well Clarabel agrees."""
    ours, baseline, shapes, differences = [], [], [], []
    for seed in range(20):  # The two take turns, so that a change in the machine's speed hits both.
        commands = follower_steps("paper", {"seed": seed})
        for command, problem in zip(commands, problems_of({"seed": seed}), strict=True):
            solver, shape = counterpart(problem)
            started = time.process_time()
            solution = solver.solve()
            baseline.append(1e3 * (time.process_time() - started))
            ours.append(command.solve_ms)
            shapes.append(shape)
            differences.append(abs(solution.x[0] - command.input[0]))
    rows = [row("`paper`, 20 seeds", ours), row("Clarabel on the same problems", baseline)]
    for label, name, overrides in CASES:
        rows.append(row(label, [command.solve_ms for command in follower_steps(name, overrides)]))
    table("tube_speed.steps", ("Case", "Steps", "Median", "99th percentile", "Longest"), rows)
    constraints, variables = np.median(shapes, axis=0)
    table(
        "tube_speed.clarabel",
        ("Clarabel's variables", "Its rows", "Its median time over ours", "First inputs differ by"),
        [
            (
                f"{variables:,.0f}",
                f"{constraints:,.0f}",
                f"{np.median(baseline) / np.median(ours):.0f}",
                f"At most {max(differences):.0e} m/s²",
            )
        ],
    )
