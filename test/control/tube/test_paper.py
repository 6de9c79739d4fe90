"""The paper's platoon: its claims, and the manoeuvres that try its guarantee."""

from functools import cache

import numpy as np
import pytest
from helpers import gaps_of, inputs_of, simulate

TERMINALS = ["invariant", "braking"]


@cache
def twenty_seeds(terminal, ages):
    overrides = {"controller.terminal": terminal, "controller.ages": ages}
    return [simulate("paper", overrides | {"seed": seed}) for seed in range(20)]


@pytest.mark.parametrize("ages", ["forecast", "worst_case"])
@pytest.mark.parametrize("terminal", TERMINALS)
@pytest.mark.slow
def test_limits_and_forecasts_hold(terminal, ages):
    for steps, metrics in twenty_seeds(terminal, ages):
        assert len(steps) == 80 and metrics["min_gap"] >= 0.0
        assert (np.abs(inputs_of(steps)) <= [1.98, 3.0, 5.0]).all()
        assert {command.status for step in steps for command in step.commands} == {"ok"}
        assert all(c.age <= c.age_forecast <= 4 for step in steps[1:] for c in step.commands[1:])


@pytest.mark.parametrize(
    ("terminal", "longest", "mean_saved", "peak_saved"),
    [("invariant", 14.0, 0.57, 0.32), ("braking", 6.5, 0.45, 0.34)],
)
@pytest.mark.slow
def test_forecasts_shorten_the_platoon(terminal, longest, mean_saved, peak_saved):
    """The paper's 37 % is of the peak length, so both terminal sets fall a little short of it."""
    forecast, worst_case = (
        np.array([gaps_of(steps)[20:].sum(axis=1) for steps, _ in twenty_seeds(terminal, ages)])
        for ages in ("forecast", "worst_case")
    )
    assert forecast.mean() <= longest
    assert 1.0 - forecast.mean() / worst_case.mean() == pytest.approx(mean_saved, abs=0.01)
    assert 1.0 - forecast.max() / worst_case.max() == pytest.approx(peak_saved, abs=0.01)


@pytest.mark.parametrize("terminal", TERMINALS)
@pytest.mark.slow
def test_the_leader_brakes_as_hard_as_it_may_from_any_step(terminal):
    for start in range(
        0, 80, 3
    ):  # This meets each of the links' eight phases at least three times.
        overrides = {
            "controller.terminal": terminal,
            "leader.events": [{"at": 0.3 * start, "accel": -100.0}],
            "duration": 0.3 * (start + 30),
            "seed": start,
        }
        steps, metrics = simulate("paper", overrides)
        assert inputs_of(steps)[-1, 0] == -1.98
        assert metrics["min_gap"] >= 0.0 and metrics["fallbacks"] == metrics["recoveries"] == 0


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.slow
def test_unannounced_outages_around_hard_braking(seed):
    rng = np.random.default_rng(seed)
    start, length = rng.uniform(0, 15), rng.choice([0.3, 1.0, 3.0, 10.0, 100.0])
    overrides = {
        "controller.terminal": TERMINALS[seed % 2],
        "network.outages": [
            {"start": start, "end": start + float(length), "success": seed % 3 * 0.2}
        ],
        "leader.events": [{"at": max(start + rng.uniform(-1, 2), 0.0), "accel": -100.0}],
        "duration": start + float(length) + 10.0,
        "seed": seed,
    }
    steps, metrics = simulate("paper", overrides)
    assert metrics["min_gap"] >= 0.0
    assert (np.abs(inputs_of(steps)) <= [1.98, 3.0, 5.0]).all()


@pytest.mark.parametrize("terminal", TERMINALS)
@pytest.mark.slow
def test_the_platoon_closes_up_after_a_long_outage(terminal):
    overrides = {
        "controller.terminal": terminal,
        "network.outages": [{"start": 6.0, "end": 26.0}],
        "duration": 170.0,
    }
    steps, metrics = simulate("paper", overrides)
    assert metrics["min_gap"] >= 0.0 and gaps_of(steps).max() > 200.0
    assert gaps_of(steps)[-40:].sum(axis=1).mean() < 14.0
    assert {command.status for step in steps[-40:] for command in step.commands} == {"ok"}


def test_the_input_change_penalty_calms_the_last_vehicle_under_the_braking_set():
    def chatter(weight):
        overrides = {"controller.terminal": "braking", "controller.weights.input_change": weight}
        steps, _ = simulate("paper", overrides)
        return np.std(np.diff(inputs_of(steps)[20:, 2]))

    assert chatter(5.0) < 0.6 * chatter(0.0)


@pytest.mark.slow
def test_a_designed_gain_serves_as_well_as_the_papers():
    _, metrics = simulate("paper", {"controller.terminal_gain": None})
    assert metrics["min_gap"] >= 0.0 and metrics["fallbacks"] == metrics["recoveries"] == 0
    assert metrics["settled_mean_length"] < 14.0


@pytest.mark.slow
def test_the_highway_cycle(scenarios_with_data):
    _, metrics = simulate(scenarios_with_data / "highway_tube.yaml")
    assert metrics["leader_distance"] == pytest.approx(16_507, rel=0.01)
    assert not metrics["collided"] and metrics["fallbacks"] == 0
