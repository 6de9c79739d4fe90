"""Solved policies, replayed on the plain dynamics at every vertex of the deviations."""

import itertools

import numpy as np
import pytest
from helpers import inputs_of, simulate

from aoi_dmpc_ros.control import qp
from aoi_dmpc_ros.control.tube import cuts
from aoi_dmpc_ros.control.tube.cuts import CutSolver
from aoi_dmpc_ros.control.tube.interior import solve_interior
from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.assembly.tube import terminals
from aoi_dmpc_ros.simulation.loop import Loop


class Watched:
    def __init__(self, vehicle):
        self._vehicle, self.log = vehicle, []

    def __getattr__(self, name):
        return getattr(self._vehicle, name)

    def step(self, measurement, forecasts):
        controller, problem = self.controller, None
        if forecasts:
            problem = controller.problem(controller.prediction, measurement, forecasts)[0]
        command, packet = self._vehicle.step(measurement, forecasts)
        self.log.append((forecasts, problem, packet))
        return command, packet


def watched_run(loop):
    """Run a loop, and return per vehicle each step's forecasts, problem and packet."""
    loop.vehicles = [*map(Watched, loop.vehicles)]
    list(loop)
    return {vehicle.number: vehicle.log for vehicle in loop.vehicles}


@pytest.mark.parametrize("terminal", ["invariant", "braking"])
def test_policies_hold_at_every_vertex(terminal):
    scenario = load_scenario("paper", {"controller.terminal": terminal, "duration": 9.0})
    loop = Loop(scenario)
    logs = watched_run(loop)
    for vehicle, k in itertools.product((2, 3), range(6, 30)):
        forecasts, problem, packet = logs[vehicle][k]
        forecast, policy = forecasts[vehicle - 1], CutSolver(qp.solve_daqp).solve(problem)
        assert policy.nominal == pytest.approx(packet.plan[:, 0], abs=1e-3)

        heard, limit = logs[vehicle - 1][k - forecast.age][2], (1.98, 3.0)[vehicle - 2]
        nominal = np.append(heard.plan[:, 0], np.zeros(forecast.age))
        ranges = [(-low, high) for high, low in heard.promise[1:]] + [
            (-limit, limit)
        ] * forecast.age
        theirs = np.array(list(itertools.product([nominal[0]], *ranges)))
        ours = policy.nominal + (theirs - nominal)[:, 1:] @ policy.feedback.T
        for lead, column in zip(*policy.feedback.nonzero(), strict=True):
            assert lead > 0 and heard.step + 1 + column <= k + lead - forecast.ahead[lead - 1]

        def path(state, inputs):
            states = [np.tile(state[:2], (len(inputs), 1))]
            for u in inputs.T:
                states.append(states[-1] @ [[1, 0], [0.3, 1]] + np.outer(u, [0.045, 0.3]))
            return np.stack(states[-9:], axis=1)

        stacked = np.concatenate([path(packet.state, ours), path(heard.state, theirs)], axis=2)
        gaps = stacked[:, :, 2] - stacked[:, :, 0]
        assert gaps.min() >= 0.0 and gaps.max() <= 200.0
        region = terminals(scenario, vehicle)[0].region
        assert (stacked[:, -4:].reshape(-1, 16) @ region.rows.T <= region.bounds + 2e-6).all()
        before = logs[vehicle][k - 1][2].promise
        assert (ours[:, :-1] <= before[1:, 0]).all() and (-ours[:, :-1] <= before[1:, 1]).all()
        assert np.abs(ours).max() <= (3.0, 5.0)[vehicle - 2]


def test_promises_nest_and_are_kept_through_an_outage():
    loop = Loop(load_scenario("paper", {"network.outages": [{"start": 5, "end": 14}]}))
    logs = watched_run(loop)
    for log in logs.values():
        for (*_, old), (*_, new) in itertools.pairwise(log):
            assert (new.promise[:-1] <= old.promise[1:]).all()
            assert -new.promise[0, 1] <= new.plan[0, 0] <= new.promise[0, 0]


@pytest.mark.slow
def test_the_sparse_method_finds_the_same_optimum(monkeypatch):
    results, sparse = [], cuts.solve_sparse
    monkeypatch.setattr(
        cuts,
        "solve_sparse",
        lambda *given: results.append((given[0], sparse(*given))) or results[-1][1],
    )
    simulate("paper", {"controller.horizon": 13, "duration": 7.5})
    solved = [(problem, found[0]) for problem, found in results if found]
    assert len(solved) > 30
    for problem, policy in solved:
        assert policy.nominal == pytest.approx(
            CutSolver(qp.solve_daqp).solve(problem).nominal, abs=1e-3
        )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["paper", "formation", "two_predecessors"])
def test_the_interior_point_method_agrees_with_cuts_and_notices_an_empty_set(name):
    loop = Loop(load_scenario(name, {"duration": 1.5}))
    logs = watched_run(loop)
    for _, problem, _ in logs[3]:
        expected = CutSolver(qp.solve_daqp).solve(problem).nominal
        assert solve_interior(problem)[0].nominal == pytest.approx(expected, abs=1e-3)
    assert solve_interior(problem.changed(problem.bounds - 10.0, problem.feedback_weight)) is None


@pytest.mark.slow
def test_a_long_horizon_needs_no_earlier_solution():
    steps, _ = simulate("paper", {"controller.horizon": 30, "duration": 0.3})
    assert {command.status for command in steps[0].commands} == {"ok"}


@pytest.mark.slow
def test_osqp_agrees_with_daqp():
    short = {"duration": 3.0, "controller.terminal": "braking"}
    steps, metrics = simulate("paper", short | {"controller.solver": "osqp"})
    assert metrics["fallbacks"] == metrics["recoveries"] == 0
    assert inputs_of(steps) == pytest.approx(inputs_of(simulate("paper", short)[0]), abs=0.05)


@pytest.mark.parametrize("name", qp.SOLVERS)
def test_solvers_project_and_notice_an_empty_set(name):
    rows, guess = np.array([[1.0, 1.0], [-1.0, -1.0]]), np.zeros(2, bool)
    x, multipliers = qp.project(qp.SOLVERS[name], np.array([2.0, 1.0]), rows, np.array([1.0, 5.0]))
    assert x == pytest.approx([1.0, 0.0], abs=1e-6)
    assert multipliers == pytest.approx([1.0, 0.0], abs=1e-6)
    assert qp.SOLVERS[name](rows, np.array([1.0, -2.0]), guess) is None


def test_a_solver_may_return_read_only_and_strided_arrays(monkeypatch):
    def awkward(rows, bounds, active):
        solution = qp.solve_daqp(rows, bounds, active)
        return solution and tuple(np.broadcast_to(a.repeat(2)[::2], a.shape) for a in solution)

    short = {"duration": 3.0, "controller.terminal": "braking"}
    expected = inputs_of(simulate("paper", short)[0])
    monkeypatch.setitem(qp.SOLVERS, "daqp", awkward)
    assert inputs_of(simulate("paper", short)[0]) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("nonsense", [np.nan, 1e3, None])
def test_a_solver_that_lies_causes_no_collision(monkeypatch, nonsense):
    rng = np.random.default_rng(0)

    def unreliable(rows, bounds, active):
        if rng.random() < 0.8:
            return qp.solve_daqp(rows, bounds, active)
        return None if nonsense is None else (nonsense * rng.normal(size=rows.shape[1]), bounds * 0)

    monkeypatch.setitem(qp.SOLVERS, "daqp", unreliable)
    steps, metrics = simulate("paper", {"controller.terminal": "braking"})
    assert metrics["fallbacks"] > 0 and metrics["min_gap"] >= 0.0
    assert (np.abs(inputs_of(steps)) <= [1.98, 3.0, 5.0]).all()


@pytest.mark.parametrize("seed", range(5))
def test_corners_give_the_support_of_a_polygon(seed):
    rng = np.random.default_rng(seed)
    angles = np.arange(7) * 2 * np.pi / 7
    rows, bounds = np.column_stack([np.cos(angles), np.sin(angles)]), rng.uniform(0.1, 2.0, 7)
    polygon = Polytope(rows, bounds, ("",) * 7)
    for direction in rng.normal(size=(5, 2)):
        assert (polygon.vertices @ direction).max() == pytest.approx(polygon.support(direction))
