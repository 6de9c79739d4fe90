"""Forecasts that are learned while the run goes on, and the record of them."""

import csv

import numpy as np
import pytest
from helpers import command, simulate, summary, trace
from radio_trials import BURSTY, LOSSY, exceedance, radio, row_of

from aoi_dmpc_ros.network.forecast.calibration import Debts, Pending
from aoi_dmpc_ros.network.forecast.learning import Learner
from aoi_dmpc_ros.readers.link_log import read_link_log


def learned(outcomes, memory=10_000, exposure=1.0):
    learner = Learner(outcomes.shape[1], memory)
    for delivered in outcomes:
        learner.learn(np.full(len(delivered), exposure), delivered)
    return learner.chains()


@pytest.mark.slow
def test_a_link_gets_the_states_that_it_has():
    bursts = radio(row_of(8, LOSSY), 2000)[0] == 1
    steady = np.random.default_rng(0).random((2000, 8)) < 0.7
    belief, success, transition = learned(np.hstack([bursts, steady]))
    states = (belief > 0.0).sum(axis=1)
    assert np.median(states[:8]) == 2 and np.median(states[8:]) == 1
    assert np.median(success[:8, :2], axis=0) == pytest.approx(LOSSY["success"], abs=0.03)
    assert np.median(transition[:8, :2, :2], axis=0) == pytest.approx(
        np.array(LOSSY["transition"]), abs=0.03
    )
    assert np.median(success[8:, 0]) == pytest.approx(0.7, abs=0.02)


def test_what_is_older_than_the_memory_is_forgotten():
    halves = np.random.default_rng(0).random((200, 1)) < 0.5
    belief, success, _ = learned(np.vstack([halves, np.ones((240, 1), bool)]), memory=80)
    # One state, 80 deliveries, and a prior of 1.8 deliveries in 2 packets.
    assert belief[0, 0] == 1.0 and success[0, 0] == pytest.approx(81.8 / 82)


def test_late_packets_are_not_taken_for_lost():
    prompt = np.random.default_rng(0).random((600, 9)) < 0.9 * 0.5
    assert np.median(learned(prompt, exposure=0.5)[1][:, 0]) == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize("lead", [1, 10])
def test_the_bound_holds_against_a_radio_that_breaks_every_forecast_it_can(lead):
    debts, pending, misses, steps = Debts(0.05, lead, 1), Pending(lead, 1), 0, 1000
    for step in range(steps):
        due = pending.due(step)
        misses += due[-1, 0] == 1
        debts.judge(due, np.array([2]))
        pending.add(step, np.where(debts.risks() > 0.0, 1, 2))
    assert 0.05 * steps < misses < 0.05 * steps + 21 + lead


@pytest.mark.slow
def test_forecasts_stay_calibrated_when_the_chain_changes():
    ages, forecasts, _ = radio(row_of(20, {"success": [0.95]}, learn=True), 1000, row_of(20, LOSSY))
    assert exceedance(ages, forecasts)[0].max() <= 0.015
    assert np.median(forecasts[100:500, :, 29]) == 2  # 0.05 ** 2 is the first power under 1 %.


@pytest.mark.slow
def test_forecasts_stay_calibrated_on_a_measured_log(shared):
    scenario = row_of(20, {"log": str(shared / "data/links/wyoming_v2v_1.csv")})
    assert exceedance(*radio(scenario, 1000)[:2])[0].max() <= 0.015


def test_gaps_are_sized_by_what_was_learned():
    keys = {"vehicles.count": 2, "duration": 20, "leader": {}, "network": {"learn": True}}
    ages = []
    for success in (1.0, 0.5):
        steps, _ = simulate("speed_wave", keys | {"network.link": {"success": [success]}})
        ages.append([steps[k].radio.schedule.forecasts[2][1].lasting[0].link for k in (0, -1)])
    assert ages[0] == [2, 1] and ages[1][0] == 2 and ages[1][1] >= 6


def test_the_summary_gives_the_share_exceeded_by_lead():
    keys = {"controller": {"kind": "ploeg"}, "network": {"link": BURSTY, "forecast_risk": 0.1}}
    metrics = simulate("speed_wave", keys | {"vehicles.count": 4, "duration": 20})[1]
    ages, forecasts, _ = radio(row_of(3, BURSTY, forecast_risk=0.1), 200)
    assert metrics["forecast_risk"] == 0.1 and max(metrics["exceeded_by_lead"]) > 0.01
    assert metrics["exceeded_by_lead"] == pytest.approx(exceedance(ages, forecasts)[0], abs=1e-6)
    assert metrics["forecast_by_lead"][9] == pytest.approx(forecasts[:-10, :, 9].mean(), abs=1e-3)


@pytest.mark.slow
def test_a_run_writes_its_deliveries_as_a_log(tmp_path):
    network = "network={link: {success: [0.7]}, jitter: 0.1, write_deliveries: true}"
    keys = (network, "duration=8", "vehicles.count=3", "controller={kind: ploeg}")
    sets = (word for key in keys for word in ("--set", key))
    assert command(tmp_path, "run", "speed_wave", *sets, "--out", "out").returncode == 0
    held = {int(r["step"]) - int(r["age"]) for r in trace(tmp_path / "out") if r["vehicle"] == "3"}
    log = read_link_log(tmp_path / "out/deliveries.csv", None, None, {"sender": 2})
    assert log.period == 0.1 and log.delivered.tolist() == [step in held for step in range(79)]
    with open(tmp_path / "out/deliveries.csv") as file:
        assert len(list(csv.DictReader(file))) == 2 * (summary(tmp_path / "out")["steps"] - 1)
