"""The paper's two theorems, on random systems whose neighbours do anything they may."""

import itertools

import numpy as np
import pytest
from random_systems import expectation, noise_steps, play, random_case

from aoi_dmpc_ros.control.tube.invariant import terminal_offset
from aoi_dmpc_ros.control.tube.prediction import Prediction

SEEDS = range(24)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_the_problem_stays_feasible(seed):
    limits = random_case(seed).problem.constraints
    noisy = random_case(seed).problem.own.disturbance is not None
    for record in play(seed, 20 if noisy else 60):  # Noise makes the problems much larger.
        assert record.status == "ok"
        assert (limits.rows @ record.truth <= limits.bounds).all()


def terminal_input(case, X):
    """Return the input at the horizon under the law whose cost-to-go the terminal cost is."""
    if case.loop is not None and case.loop.covers_cost:
        return case.loop.gain @ X[case.horizon - case.loop.delay]
    A, B, size = case.problem.A, case.problem.B[0], len(X[0])
    P, R = case.terminal.cost[-size:, -size:], case.problem.own_input_weight
    return -np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A @ X[case.horizon])


def rollout(case, record, own_inputs, their_inputs, noise):
    """Return the stacked states and inputs over the horizon and one step more."""
    problem, k, others = case.problem, record.step, []
    for name, model in problem.neighbours.items():
        first, state, _, _ = expectation(case, record, name)
        state = state + noise.get((name, first - 1), 0.0)
        for m in range(first, k):
            state = model.A @ state + model.B @ their_inputs[name][m] + noise.get((name, m), 0.0)
        others.append(state)
    X, U = [np.concatenate([record.state, *others])], []
    for n in range(case.horizon + 1):
        own = own_inputs[n] + (terminal_input(case, X) if n == case.horizon else 0.0)
        U.append(np.concatenate([own, *(inputs[k + n] for inputs in their_inputs.values())]))
        w = [noise.get((name, k + n), 0.0 * value) for name, value in record.noise.items()]
        X.append(problem.A @ X[-1] + np.hstack(problem.B) @ U[-1] + np.concatenate(w))
    return np.array(X), np.array(U)


def cost(case, X, U):
    """Return the paper's cost of the first ``horizon`` steps of a trajectory."""
    H, problem = case.horizon, case.problem
    xi = X[H - case.terminal.delay : H + 1].ravel()
    stages = np.einsum("ni,ij,nj", X[:H], problem.state_weight, X[:H])
    return (
        stages
        + np.einsum("ni,ij,nj", U[:H], problem.input_weight, U[:H])
        + xi @ case.terminal.cost @ xi
    )


def trajectory(case, record, changed=None, noise=None, offset=0.0):
    """Return where the policy, and then the terminal law, lead under other inputs and noise."""
    theirs, deviations, noise = {}, [], noise or {}
    for name in case.problem.neighbours:
        first, _, nominal, _ = expectation(case, record, name)
        theirs[name] = nominal | (changed or {}).get(name, {})
        deviations += [
            theirs[name][m] - nominal[m] for m in range(first, record.step + case.horizon)
        ]
    for name, steps in noise_steps(case, record).items():
        deviations += [noise.get((name, m), 0.0 * record.noise[name]) for m in steps]
    inputs = (record.policy.nominal + record.policy.feedback @ np.concatenate(deviations)).reshape(
        case.horizon, -1
    )
    return rollout(case, record, [*inputs, offset], theirs, noise)


def terminal_feedback(case, record):
    """Return the squared size of the terminal law's response to the deviations."""
    changes, width = [], case.problem.own.B.shape[1]
    for name, model in case.problem.neighbours.items():
        first, _, nominal, _ = expectation(case, record, name)
        for m, unit in itertools.product(
            range(first, record.step + case.horizon), np.eye(model.B.shape[1])
        ):
            changes.append({"changed": {name: {m: nominal[m] + unit}}})
    for name, steps in noise_steps(case, record).items():
        for m, unit in itertools.product(steps, np.eye(len(record.noise[name]))):
            changes.append({"noise": {(name, m): unit}})
    last = trajectory(case, record)[1][-1, :width]
    return sum(((trajectory(case, record, **c)[1][-1, :width] - last) ** 2).sum() for c in changes)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_the_cost_falls_by_the_stage_cost_up_to_the_disturbance(seed):
    case, records = random_case(seed), list(play(seed, 15))
    problem = case.problem
    weight = Prediction(problem, case.terminal, case.horizon, 0.0).feedback_weight
    for now, then in itertools.pairwise(records):
        X, U = trajectory(case, now)
        remaining = (
            cost(case, X, U)
            - X[0] @ problem.state_weight @ X[0]
            - U[0] @ problem.input_weight @ U[0]
        )
        # With no news and no offset, the proof's shifted plan costs no more than what remains.
        assert cost(case, X[1:], U[1:]) <= remaining + 1e-9

        news = {}
        for name in problem.neighbours:
            first, _, nominal, _ = expectation(case, then, name)
            past = {m: records[m].applied[name] for m in range(first)}
            news[name] = nominal | past
        noise = {
            (name, m): records[m].noise[name]
            for name, unknown in noise_steps(case, then).items()
            for m in range(unknown.start)
            if m in noise_steps(case, now)[name]
        }
        whole = case.loop is not None and case.loop.covers_cost
        offset = terminal_offset(case.loop) if whole else 0.0
        moved_X, moved_U = trajectory(case, now, news, noise, offset)
        if not whole:
            # The regulator's input completes the shifted plan only where it is admissible.
            robust, width = then.problem, problem.own.B.shape[1]
            last = moved_U[-1, :width]
            if (
                case.loop is not None
                or (robust.prediction.own[:, -width:] @ last > robust.bounds)[
                    -len(problem.own.inputs.rows) :
                ].any()
            ):
                continue
        disturbance = cost(case, (moved_X - X)[1:], (moved_U - U)[1:])
        feedback = weight * ((now.policy.feedback**2).sum() + terminal_feedback(case, now))
        bound = (np.sqrt(max(remaining, 0.0)) + np.sqrt(disturbance)) ** 2 + feedback
        optimum = cost(case, *trajectory(case, then))
        assert optimum <= cost(case, moved_X[1:], moved_U[1:]) + feedback + 1e-6 <= bound + 2e-6
