"""The channel and the network controller in closed loop."""

import numpy as np
import pytest
from radio_trials import BURSTY, row_of
from radio_trials import radio as run_radio

from aoi_dmpc_ros.network.forecast.ages import Outlook, forecast_ages
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.loop import Loop


def radio(steps, overrides):
    return run_radio(load_scenario("paper", overrides), steps)[:2]


def test_committed_forecasts_hold_and_never_grow():
    ages, forecasts = radio(600, {})
    assert (ages[1:] <= forecasts[:-1, :, 0]).all()
    assert (forecasts[1:, :, :-1] <= forecasts[:-1, :, 1:]).all()
    assert forecasts.max() == 4


def test_weights_favour_a_link():
    even = {"network.link": {"success": [0.8]}, "network.max_age": None}
    first, second = radio(400, even | {"network.weights": [10, 1]})[0].mean(axis=0)
    assert first < 0.7 * second


@pytest.mark.parametrize("announced", [True, False])
def test_only_announced_outages_are_forecast(announced):
    ages, forecasts = radio(
        60, {"network.outages": [{"start": 6, "end": 9, "announced": announced}]}
    )
    assert ages.max() > 10
    assert (ages[1:] <= forecasts[:-1, :, 0]).all() == announced
    assert ages[40:].max() <= 4


@pytest.mark.parametrize("jitter", [0, 2])
@pytest.mark.parametrize("risk", [0.0, 0.01, 0.3])
def test_forecasts_that_are_looked_up_equal_those_worked_out_anew(risk, jitter):
    scenario = row_of(6, BURSTY, senders_per_slot="all", forecast_risk=risk, jitter=0.1 * jitter)
    loop, sends = Loop(scenario), np.ones((scenario.controller.horizon, 6), bool)
    success, transition = np.tile(BURSTY["success"], (len(sends), 6, 1)), BURSTY["transition"]
    for _ in range(150):
        loop.step()
        report = loop.channel.report
        outlook = Outlook(
            np.eye(2)[report.states], report.ages, success, np.array([transition] * 6)
        )
        made = [loop.schedule.forecasts[sender + 1][sender].ahead for sender in range(1, 7)]
        assert np.array_equal(np.transpose(made), forecast_ages(outlook, sends, risk, jitter))
