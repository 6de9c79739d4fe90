"""A whole follower step against Clarabel's solve of the textbook robust counterpart."""

import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from unittest.mock import patch

import clarabel
import numpy as np
from common import timed, verdict
from scipy import sparse

from aoi_dmpc_ros.api import load_scenario
from aoi_dmpc_ros.simulation.loop import Loop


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


def follower_steps(overrides, seeds, problems=None):
    """Return each follower step's time in ms, and collect the problems if asked to."""
    times = []
    for seed in seeds:
        loop = Loop(load_scenario("paper", overrides | {"seed": seed}))
        for _ in range(loop.steps):
            built = []
            for vehicle in loop.vehicles[1:] if problems is not None else ():
                controller, known = vehicle.controller, loop.plant.measurements[vehicle.number - 1]
                built.append(
                    controller.problem(
                        controller.prediction, known, loop.schedule.forecasts[vehicle.number]
                    )[0]
                )
            commands = loop.step().commands[1:]
            assert all(command.status == "ok" for command in commands)
            times += [command.solve_ms for command in commands]
            if problems is not None:
                problems += zip(built, (command.input[0] for command in commands), strict=True)
    return np.array(times)


def early_ratio(seed):
    """Return how much faster than Clarabel the first 40 steps are, in a process that has run nothing."""
    short, problems = {"duration": 12.0}, []
    ours = follower_steps(short, [seed])
    follower_steps(short, [seed], problems)
    baseline = [1e3 * timed(counterpart(problem)[0].solve) for problem, _ in problems]
    return np.median(baseline) / np.median(ours)


def long_horizons():
    """Print the processor time of two long horizons, which need the interior-point method."""
    started = time.process_time()
    follower_steps({"controller.horizon": 40, "duration": 3.0}, [0])
    seconds = time.process_time() - started
    verdict("horizon 40, start and ten steps", f"{seconds:.0f} s", "60 s", seconds <= 60)
    loop = Loop(load_scenario("formation", {"controller.horizon": 20, "duration": 12.0}))
    with patch("time.perf_counter", time.process_time):  # The clock behind solve_ms.
        commands = [command for step in loop for command in step.commands[1:]]
    assert all(command.status == "ok" for command in commands)
    median, tail, longest = np.percentile([c.solve_ms for c in commands], [50, 90, 100])
    figures = f"median {median:.0f} ms, 90th percentile {tail:.0f} ms, longest {longest:.0f} ms"
    verdict("formation at horizon 20, a follower's step", figures, "300 ms", longest <= 300)


def main():
    """Print the times and their ratios."""
    ours, baseline, shapes, differences = [], [], [], []
    for seed in range(20):  # The two take turns, so that a change in the machine's speed hits both.
        problems = []
        follower_steps({}, [seed], problems)
        ours += follower_steps({}, [seed]).tolist()
        for problem, first_input in problems:
            solver, shape = counterpart(problem)
            seconds = timed(
                lambda s=solver, u=first_input: differences.append(abs(s.solve().x[0] - u))
            )
            baseline.append(1e3 * seconds)
            shapes.append(shape)
    rows, variables = np.median(shapes, axis=0)
    middle, median, tail = np.median(baseline), np.median(ours), np.percentile(ours, 99)
    print(
        f"Clarabel: median {middle:.2f} ms on {len(baseline)} problems "
        f"of {variables:.0f} variables, {rows:.0f} rows"
    )
    print(
        f"first inputs differ by a median {np.median(differences):.1e}, at most {max(differences):.1e} m/s²"
    )
    verdict(
        "DAQP, median",
        f"{median:.3f} ms, {middle / median:.1f} times faster",
        "40",
        middle >= 40 * median,
    )
    ratios = []
    for seed in range(9):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            ratios.append(fresh.submit(early_ratio, seed).result())
    least, early, most = np.percentile(ratios, [0, 50, 100])
    figure = f"{early:.1f} times faster, from {least:.1f} to {most:.1f}"
    verdict("  over the first 40 steps of a new process", figure, "40", early >= 40)
    verdict(
        "DAQP, 99th percentile",
        f"{tail:.2f} ms, {tail / middle:.2f} of Clarabel's median",
        "below 1",
        tail < middle,
    )
    long = np.median(follower_steps({"controller.horizon": 20}, range(3)))
    verdict("horizon 20, median", f"{long:.1f} ms", "30 ms", long <= 30)
    long_horizons()
    osqp = follower_steps({"controller.solver": "osqp"}, [0])
    print(
        f"OSQP: median {np.median(osqp):.1f} ms, {np.median(osqp) / middle:.1f} of Clarabel's; "
        f"99th {np.percentile(osqp, 99):.0f} ms"
    )
