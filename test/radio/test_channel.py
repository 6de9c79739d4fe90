"""The simulated channel."""

import numpy as np
import pytest
from radio_trials import BURSTY, row_of

from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.assembly.radio import build_channel
from aoi_dmpc_ros.simulation.assembly.world import build_plant
from aoi_dmpc_ros.simulation.loop import Loop

START = build_plant(load_scenario("paper")).truth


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


def test_packets_overtake_and_only_the_newest_is_delivered():
    scenario = row_of(40, {}, jitter=0.3)
    channel, truth, ages = build_channel(scenario), Loop(scenario).plant.truth, []
    held = dict.fromkeys(range(2, 42), -1)
    for step in range(300):
        for receiver, stamp in channel.transmit(dict.fromkeys(range(1, 41), step), truth):
            assert stamp > held[receiver]
            held[receiver] = stamp
        ages.append([step + 1 - stamp for stamp in held.values()])
        assert channel.report.ages.tolist() == ages[-1]
    # Each of the last n packets must still be on its way: 3/4, 3/4 * 2/4, 3/4 * 2/4 * 1/4, 0.
    tails = [(np.array(ages) > n).mean() for n in (1, 2, 3, 4)]
    assert tails == pytest.approx([3 / 4, 3 / 8, 3 / 32, 0.0], abs=0.015)
