"""The methods agree with each other, and no fault of a QP solver reaches a vehicle."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import inputs_of, simulate
from watched_tube import solved_afresh, watched_run

from aoi_dmpc_ros.control import qp
from aoi_dmpc_ros.control.tube.solver.interior import solve_interior
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.loop import Loop


@pytest.mark.slow
@pytest.mark.parametrize("name", ["paper", "formation", "two_predecessors"])
def test_the_interior_point_method_agrees_with_cuts_and_notices_an_empty_set(name):
    loop = Loop(load_scenario(name, {"duration": 1.5}))
    logs = watched_run(loop)
    for _, problem, _ in logs[3]:
        expected = solved_afresh(problem).nominal
        assert solve_interior(problem)[0].nominal == pytest.approx(expected, abs=1e-3)
    assert solve_interior(replace(problem, bounds=problem.bounds - 10.0)) is None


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
