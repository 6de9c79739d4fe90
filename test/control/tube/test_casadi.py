"""The robust problem again, written from the paper's equations and solved by IPOPT.

It simulates the dynamics symbolically and handles the deviations by LP duality, where the
product stacks matrices and adds cuts. Only the terminal set and cost are taken over, as data.
"""

import numpy as np
import pytest
from random_systems import OWN, expectation, noise_steps, play, random_case

from aoi_dmpc_ros.control.tube.solver.interior import solve_interior

MARGIN, FEEDBACK_SHARE = 1e-5, 1e-4


def solve_with_casadi(case, record):
    """Return the optimal cost and first input, and the cost as a function of ``v`` and ``K``."""
    ca = pytest.importorskip("casadi")
    problem, H, k = case.problem, case.horizon, record.step
    width = problem.own.B.shape[1]
    v = ca.SX.sym("v", width, H)
    u, gains, deviations, paths, planned = [v[:, n] for n in range(H)], [], [], [], []

    def react(delta, known):
        """Let the input of each step ``n`` for which ``known(n)`` holds depend on ``delta``."""
        for n in filter(known, range(k + 1, k + H)):
            gains.append(ca.SX.sym("eta", width, delta.numel()))
            u[n - k] = u[n - k] + gains[-1] @ delta

    def newest(name, n):
        """Return the step of the newest state that will be known at step ``n``."""
        return n if name == OWN else n - record.forecasts[name].ahead[n - k - 1]

    noise = {}
    for name, steps in noise_steps(case, record).items():
        box = (problem.neighbours | {OWN: problem.own})[name].disturbance.values
        for m in steps:
            noise[name, m] = ca.SX.sym("w", box.dimension)
            deviations.append((noise[name, m], box.rows, box.bounds))
            react(noise[name, m], lambda n, name=name, m=m: m + 1 <= newest(name, n))
    for name, model in problem.neighbours.items():
        first, state, nominal, bounds = expectation(case, record, name)
        path = {first: ca.DM(state) + noise.get((name, first - 1), 0.0)}
        for m in range(first, k + H):
            delta = ca.SX.sym("delta", model.B.shape[1])
            deviations.append(
                (delta, model.inputs.rows, bounds[m] - model.inputs.rows @ nominal[m])
            )
            path[m + 1] = ca.DM(model.A) @ path[m] + ca.DM(model.B) @ (nominal[m] + delta)
            path[m + 1] += noise.get((name, m), 0.0)
            react(delta, lambda n, name=name, m=m: m <= newest(name, n))
        paths.append(path)
        planned.append(nominal)
    own = [ca.DM(record.state)]
    for n in range(H):
        own.append(ca.DM(problem.own.A) @ own[n] + ca.DM(problem.own.B) @ u[n])
        own[-1] += noise.get((OWN, k + n), 0.0)
    X = [ca.vertcat(own[n], *(path[k + n] for path in paths)) for n in range(H + 1)]
    xi, delta = (
        ca.vertcat(*X[H - case.terminal.delay :]),
        ca.vertcat(*(d for d, _, _ in deviations)),
    )

    cost, limits = ca.bilin(case.terminal.cost, xi, xi), []
    for n in range(H):
        inputs = ca.vertcat(v[:, n], *(nominal[k + n] for nominal in planned))
        cost += ca.bilin(problem.state_weight, X[n], X[n]) + ca.bilin(
            problem.input_weight, inputs, inputs
        )
        limits.append(ca.DM(problem.own.inputs.rows) @ u[n] - record.promised[n] + (n + 1) * MARGIN)
        for row, bound in zip(problem.constraints.rows, problem.constraints.bounds, strict=True):
            limits.append(ca.dot(row, X[n + 1]) - bound + (n + 1) * MARGIN)
    region = case.terminal.region
    limits += [ca.dot(row, xi) - b for row, b in zip(region.rows, region.bounds, strict=True)]
    limits = ca.vertcat(*limits)
    cost, worst = (ca.substitute(e, delta, ca.DM.zeros(delta.shape)) for e in (cost, limits))
    curvature = np.linalg.eigvalsh(ca.evalf(ca.hessian(cost, ca.vec(v))[0]).full())[-1]

    duals, equalities = [], []
    for part, rows, room in deviations:
        duals.append(ca.SX.sym("lambda", limits.numel(), len(rows)))
        equalities.append(ca.vec(duals[-1] @ ca.DM(rows) - ca.densify(ca.jacobian(limits, part))))
        worst = worst + duals[-1] @ ca.DM(room)
    K, duals, equalities = (
        ca.veccat(ca.SX(0, 1), *gains),
        ca.veccat(*duals),
        ca.vertcat(*equalities),
    )
    size = ca.SX.sym("size")
    total = cost + FEEDBACK_SHARE * curvature / 2 * size
    nlp = {
        "x": ca.veccat(v, K, duals),
        "f": ca.substitute(total, size, ca.sumsqr(K)),
        "g": ca.vertcat(worst, equalities),
    }
    options = {
        "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-9, "bound_relax_factor": 0.0},
        "print_time": False,
    }
    solver = ca.nlpsol("robust", "ipopt", nlp, options)
    answer = solver(
        lbx=[-np.inf] * (v.numel() + K.numel()) + [0.0] * duals.numel(),
        lbg=[-np.inf] * worst.numel() + [0.0] * equalities.numel(),
        ubg=0.0,
    )
    assert solver.stats()["success"]
    return (
        float(answer["f"]),
        answer["x"].full()[:width, 0],
        ca.Function("cost", [ca.vec(v), size], [total]),
    )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_both_formulations_agree(seed):
    records = list(play(seed, 12))
    # The step that leans most on feedback, where there is most to get wrong, and two others
    # unless noise makes the problem large.
    chosen = max(records, key=lambda record: np.abs(record.policy.feedback).sum())
    others = [] if random_case(seed).problem.own.disturbance else records[::11]
    for record in [chosen, *others]:
        optimum, first_input, cost_of = solve_with_casadi(random_case(seed), record)
        for policy in (record.policy, solve_interior(record.problem)[0]):
            ours = float(cost_of(policy.nominal, (policy.feedback**2).sum()))
            assert ours == pytest.approx(optimum, rel=1e-5, abs=1e-5)
            assert policy.nominal[: len(first_input)] == pytest.approx(first_input, abs=1e-3)


@pytest.mark.slow
def test_the_random_problems_with_limits_need_feedback():
    used = [
        max(np.abs(r.policy.feedback).max() for r in play(seed, 12)) > 0.01
        for seed in range(1, 12, 2)
    ]
    assert sum(used) >= len(used) / 2
