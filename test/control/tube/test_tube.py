"""Solved policies, replayed on the plain dynamics at every vertex of the deviations."""

import itertools

import numpy as np
import pytest
from watched_tube import solved_afresh, watched_run

from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.assembly.tube import terminals
from aoi_dmpc_ros.simulation.loop import Loop


@pytest.mark.parametrize("terminal", ["invariant", "braking"])
def test_policies_hold_at_every_vertex(terminal):
    scenario = load_scenario("paper", {"controller.terminal": terminal, "duration": 9.0})
    loop = Loop(scenario)
    logs = watched_run(loop)
    for vehicle, k in itertools.product((2, 3), range(6, 30)):
        forecasts, problem, packet = logs[vehicle][k]
        forecast, policy = forecasts[vehicle - 1], solved_afresh(problem)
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


@pytest.mark.parametrize("seed", range(5))
def test_corners_give_the_support_of_a_polygon(seed):
    rng = np.random.default_rng(seed)
    angles = np.arange(7) * 2 * np.pi / 7
    rows, bounds = np.column_stack([np.cos(angles), np.sin(angles)]), rng.uniform(0.1, 2.0, 7)
    polygon = Polytope(rows, bounds, ("",) * 7)
    for direction in rng.normal(size=(5, 2)):
        assert (polygon.vertices @ direction).max() == pytest.approx(polygon.support(direction))
