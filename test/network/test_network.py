"""The channel and the network controller in closed loop."""

import itertools

import numpy as np
import pytest
from radio_trials import BURSTY, row_of
from radio_trials import radio as run_radio

from aoi_dmpc_ros.errors import DesignError
from aoi_dmpc_ros.network.forecast.ages import Outlook, forecast_ages
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.network.scheduling.guard import AgeGuard, least_guaranteed_age
from aoi_dmpc_ros.radio.links import Links
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.signals import Link
from aoi_dmpc_ros.simulation.assembly.radio import build_channel
from aoi_dmpc_ros.simulation.assembly.world import build_plant
from aoi_dmpc_ros.simulation.loop import Loop

START = build_plant(load_scenario("paper")).truth


def radio(steps, overrides):
    return run_radio(load_scenario("paper", overrides), steps)[:2]


def test_committed_forecasts_hold_and_never_grow():
    ages, forecasts = radio(600, {})
    assert (ages[1:] <= forecasts[:-1, :, 0]).all()
    assert (forecasts[1:, :, :-1] <= forecasts[:-1, :, 1:]).all()
    assert forecasts.max() == 4


@pytest.mark.parametrize("committed", [True, False])
@pytest.mark.parametrize("horizon", [1, 3, 8])
def test_the_maximum_age_holds_with_the_worst_luck(committed, horizon):
    sure = [[1, 0, 0, 0, 1, 0, 1, 1], [1, 0, 1, 0, 0, 0, 1, 1]]
    overrides = {"network.committed": committed, "network.horizon": horizon}
    for success in (sure, (0.5 + np.array(sure) / 2).tolist()):
        assert radio(200, overrides | {"network.link.success": success})[0].max() == 4


def test_without_the_guard_the_examples_bound_is_lost():
    assert radio(600, {"network.max_age": None})[0].max() > 4


@pytest.mark.parametrize("seed", range(25))
def test_the_guard_accepts_every_bound_that_some_cycle_keeps(seed):
    rng = np.random.default_rng(seed)
    sure = rng.random((2, 4)) < 0.65
    links = Links(
        (Link(1, 2), Link(2, 3)), np.where(sure, 1.0, 0.5), np.array([np.roll(np.eye(4), 1, 1)] * 2)
    )

    def peak(cycle):
        ages, worst = np.ones(2, int), 1
        for slot in range(32):
            link = cycle[slot % 8]
            ages += 1
            ages[link] = 1 if sure[link, slot % 4] else ages[link]
            worst = max(worst, ages.max())
        return worst

    best = min(map(peak, itertools.product((0, 1), repeat=8)))
    if best <= 8:
        AgeGuard(links, Admissible((1, 2), 1), best)
    with pytest.raises(DesignError):
        AgeGuard(links, Admissible((1, 2), 1), min(best, 9) - 1)


def test_a_random_chain_can_guarantee_an_age():
    def bound(transition):
        return least_guaranteed_age(
            Links((Link(1, 2),), np.array([[1.0, 0.2]]), np.array([transition]))
        )

    assert bound([[0.5, 0.5], [1.0, 0.0]]) == 2
    assert bound([[0.5, 0.5], [0.9, 0.1]]) is None


def test_weights_favour_a_link():
    even = {"network.link": {"success": [0.8]}, "network.max_age": None}
    first, second = radio(400, even | {"network.weights": [10, 1]})[0].mean(axis=0)
    assert first < 0.7 * second


def test_a_delivery_resets_the_age_and_otherwise_it_grows():
    overrides = {"network.link": BURSTY, "network.max_age": None}
    channel, ages, peak = build_channel(load_scenario("paper", overrides)), [1, 1], 1
    for step in range(500):
        packets = {sender: "news" for sender in (1, 2) if step % (sender + 1)}
        heard = dict(channel.transmit(packets, START))
        ages = [1 + age * (receiver not in heard) for receiver, age in enumerate(ages, 2)]
        assert channel.report.ages.tolist() == ages and all(r - 1 in packets for r in heard)
        peak = max(peak, *ages)
    assert peak > 2, "no packet was lost"


def test_losses_follow_the_chain():
    overrides = {"network.link": BURSTY, "network.max_age": None}
    channel = build_channel(load_scenario("paper", overrides))
    delivered = [len(channel.transmit({1: "a", 2: "b"}, START)) for _ in range(20_000)]
    assert np.mean(delivered) / 2 == pytest.approx(0.95 * 5 / 6 + 0.3 / 6, abs=0.015)


def test_luck_does_not_depend_on_the_schedule():
    scenario = load_scenario("paper", {"network.link": BURSTY, "network.max_age": None})
    always, sometimes = build_channel(scenario), build_channel(scenario)
    for step in range(600):
        sender = 1 + step % 3 % 2
        expected = [pair for pair in always.transmit({1: 1, 2: 2}, START) if pair[1] == sender]
        assert sometimes.transmit({sender: sender}, START) == expected


@pytest.mark.parametrize("announced", [True, False])
def test_only_announced_outages_are_forecast(announced):
    ages, forecasts = radio(
        60, {"network.outages": [{"start": 6, "end": 9, "announced": announced}]}
    )
    assert ages.max() > 10
    assert (ages[1:] <= forecasts[:-1, :, 0]).all() == announced
    assert ages[40:].max() <= 4


@pytest.mark.parametrize("risk", [0.0, 0.01, 0.3])
def test_forecasts_that_are_looked_up_equal_those_worked_out_anew(risk):
    scenario = row_of(6, BURSTY, senders_per_slot="all", forecast_risk=risk)
    loop, sends = Loop(scenario), np.ones((scenario.controller.horizon, 6), bool)
    success, transition = np.tile(BURSTY["success"], (len(sends), 6, 1)), BURSTY["transition"]
    for _ in range(150):
        loop.step()
        report = loop.channel.report
        outlook = Outlook(
            np.eye(2)[report.states], report.ages, success, np.array([transition] * 6)
        )
        made = [loop.schedule.forecasts[sender + 1][sender].ahead for sender in range(1, 7)]
        assert np.array_equal(np.transpose(made), forecast_ages(outlook, sends, risk))
