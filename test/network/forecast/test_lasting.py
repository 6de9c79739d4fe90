"""Forecasts along the chain against closed forms and a simulated radio, and the chain's scheduler."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import SCENARIOS
from scipy.stats import nbinom

from aoi_dmpc_ros import api
from aoi_dmpc_ros.simulation.assembly.radio import build_channel, build_network_controller
from aoi_dmpc_ros.simulation.assembly.world import build_plant
from aoi_dmpc_ros.simulation.reports import fleet_report


def radio(name, keys, steps=1):
    """Run the radio alone. Return the forecasts, the ages along the chain, and the schedule."""
    scenario = api.load_scenario(SCENARIOS / f"{name}.yaml", keys)
    network, channel = build_network_controller(scenario), build_channel(scenario)
    truth, count = build_plant(scenario).truth, scenario.count
    # Each packet carries the step of its sender's newest news of the leader.
    news, ages, slots = dict.fromkeys(range(1, count + 1), -1), [], []
    for step in range(steps):
        truth, news[1] = replace(truth, step=step), step
        schedule = network.step(channel.report, fleet_report(truth))
        ages.append([step - news[n] for n in range(2, count + 1)])
        slots.append(sorted(schedule.senders))
        news.update(channel.transmit({n: news[n] for n in schedule.senders}, truth))
    lasting = [schedule.forecasts[n][n - 1].lasting for n in range(2, count + 1)]
    return lasting, np.array(ages), slots


def chain_ages(lasting):
    return [entries[0].chain for entries in lasting]


@pytest.mark.parametrize("delay", [0, 2])
def test_on_memoryless_links_the_chains_age_is_negative_binomial(delay):
    keys = {"network.link": {"success": [0.6]}, "network.delay": 0.1 * delay}
    links = np.arange(1, 8)
    expected = links * (1 + delay) + nbinom.isf(0.001, links, 0.6)
    assert chain_ages(radio("bursty_cruise", keys)[0]) == expected.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("per_slot", ["all", 2])
def test_the_forecast_is_the_quantile_of_a_simulated_radio(per_slot):
    keys = {
        "vehicles.count": 5,
        "network.forecast_risk": 0.05,
        "network.senders_per_slot": per_slot,
    }
    keys |= {"network.link": {"success": [0.9, 0.4], "transition": [[0.8, 0.2], [0.3, 0.7]]}}
    lasting, ages, _ = radio(
        "bursty_cruise", keys | {"network.committed": True, "network.horizon": 4}, 4000
    )
    bound = np.array(chain_ages(lasting))
    assert ((ages > bound).mean(axis=0) <= 0.06).all()
    assert ((ages > bound - 3).mean(axis=0) > 0.05).all()


@pytest.mark.parametrize(("count", "per_slot", "first"), [(8, 1, 7), (8, 2, 4), (40, 1, 39)])
def test_a_cascade_costs_each_further_vehicle_one_step(count, per_slot, first):
    keys = {"vehicles.count": count, "network.senders_per_slot": per_slot}
    lasting, ages, _ = radio("one_slot", keys, 3 * count)
    assert chain_ages(lasting) == ages[2 * count :].max(axis=0).tolist()
    assert chain_ages(lasting) == [*range(first, first + count - 1)]


def test_a_vehicle_that_promises_nothing_heads_a_new_chain():
    kinds = ["safe_mpc", "ploeg", *["safe_mpc"] * 5]
    assert chain_ages(radio("one_slot", {"controller.kind": kinds})[0]) == [7, 8, 7, 8, 9, 10, 11]


def test_an_announced_outage_shows_at_its_lead():
    outage = {"start": 30.0, "end": 40.0, "success": 0.5, "announced": True}
    keys = {"network": {"outages": [outage], "forecast_risk": 0.01}}
    entries = radio("bursty_cruise", keys)[0][0]
    worst = max(entries, key=lambda entry: entry.link)
    assert (entries[0].link, worst.link, worst.lead, entries[-1].link) == (1, 7, 300, 1)


def test_a_slot_is_repeated_for_a_receiver_that_is_short_of_room():
    keys = {"network.link": {"success": [0.7]}, "vehicles.count": 5}
    close, far, fixed = (
        radio("one_slot", keys | more, 600)
        for more in ({"vehicles.gap": 5.0}, {"vehicles.gap": 500.0}, {"network.committed": True})
    )
    assert far[2] == fixed[2] == [[1], [2], [3], [4]] * 150
    assert close[1][:, -1].mean() < 0.8 * fixed[1][:, -1].mean()


def test_a_dead_link_takes_no_more_than_its_turn():
    keys = {"network.link": {"success": [[1.0], [0.0], [1.0]]}, "vehicles.count": 4}
    assert radio("one_slot", keys, 30)[2] == [[1], [2], [3]] * 10
