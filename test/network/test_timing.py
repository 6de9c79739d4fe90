"""Beacon rates, varying delays, and turns for all."""

import itertools

import numpy as np
import pytest
from helpers import inputs_of, simulate
from radio_trials import BURSTY, exceedance, radio, row_of

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.network.forecast.ages import Outlook, forecast_ages
from aoi_dmpc_ros.network.forecast.quantiles import age_quantiles
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.network.scheduling.chain import sweep
from aoi_dmpc_ros.simulation.assembly.radio import build_channel, guaranteed_age
from aoi_dmpc_ros.simulation.loop import Loop

SCHEDULERS = (
    "greedy", "greedy_relaxed", "optimal", "round_robin", "oldest_first", "max_weight", "chain",
)  # fmt: skip


def lasting(scenario):
    return [
        own[receiver - 1].lasting[0] for receiver, own in Loop(scenario).schedule.forecasts.items()
    ]


def test_a_log_keeps_its_own_rate(tmp_path):
    (tmp_path / "log.csv").write_text(
        "time,received\n" + "".join(f"{n / 2},1\n" for n in range(60))
    )
    ages = radio(row_of(2, {"log": str(tmp_path / "log.csv")}), 60)[0]
    assert ages[1:11, 0].tolist() == [1, 2, 3, 4, 5] * 2 and ages.max() == 5


def test_a_period_is_forecast_exactly_and_passes_news_on_at_once():
    scenario = row_of(3, {}, "safe_mpc", period=0.5, delay=0.1)
    ages, forecasts, senders = radio(scenario, 60)
    assert [sorted(slot) for slot in senders[:5]] == [[1], [], [2], [], [3]]
    assert (forecasts[:-7, :, 6] == ages[7:]).all() and ages[10:].max() == 6
    assert guaranteed_age(scenario) == 6 and {own.link for own in lasting(scenario)} == {6}


@pytest.mark.parametrize("committed", [True, False])
@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_every_scheduler_keeps_the_period_and_serves_all(scheduler, committed):
    keys = {"scheduler": scheduler, "committed": committed, "senders_per_slot": 1, "horizon": 3}
    senders = radio(row_of(3, BURSTY, period=0.4, **keys), 60)[2]
    for vehicle in (1, 2, 3):
        waits = np.diff([step for step, slot in enumerate(senders) if vehicle in slot])
        assert waits.min() >= 4 and len(waits) >= 9


def test_no_age_is_guaranteed_across_a_period():
    with pytest.raises(InputError, match=r"max_age: cannot be guaranteed with a network\.period"):
        Loop(row_of(2, {}, period=0.2, max_age=9))


def test_a_sweep_gives_each_one_turn_whatever_the_delay():
    for count, room, least, delay in itertools.product(
        (1, 4, 6, 7), (1, 2, 9), (1, 4, 8), range(4)
    ):
        order = [*range(1, count + 1)]
        cycle = sweep(order, Admissible(tuple(order), room), least, delay)
        assert sorted(n for slot in cycle for n in slot) == order
        assert max(map(len, cycle)) <= room and len(cycle) >= least


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_a_dead_link_does_not_starve_the_others(scheduler, known):
    keys = {"scheduler": scheduler, "senders_per_slot": 1, "horizon": 3}
    dead = row_of(3, {"success": [[1.0], [1.0], [0.0]]}, **keys)
    ages = radio(dead if known else row_of(3, {}, **keys), 160, then=dead)[0]
    assert ages[-1, 2] >= 80 and ages[120:, :2].max() <= 6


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


@pytest.mark.parametrize(("risk", "age"), [(0.01, 4), (0.1, 3), (0.4, 2)])
def test_forecasts_allow_for_a_varying_delay(risk, age):
    scenario = row_of(2, {}, "safe_mpc", jitter=0.3, forecast_risk=risk)
    assert (radio(scenario, 20)[1][:, :, 4:] == age).all() and lasting(scenario)[0].link == age


def test_forecasts_hold_with_bursts_a_period_and_a_varying_delay():
    link, keys = BURSTY | {"observable": False}, {"jitter": 0.2, "delay": 0.1, "period": 0.2}
    rates, errors = exceedance(*radio(row_of(40, link, forecast_risk=0.05, **keys), 300)[:2])
    assert (rates <= 0.05 + 3 * errors).all() and rates.max() > 0.02


@pytest.mark.parametrize("seed", range(10))
def test_with_no_jitter_the_quantiles_are_the_papers(seed):
    rng = np.random.default_rng(seed)
    belief, transition = rng.dirichlet(np.ones(3), 4), rng.dirichlet(np.ones(3), (4, 3))
    outlook = Outlook(belief, rng.integers(1, 9, 4), rng.random((12, 4, 3)), transition)
    sends, risk = rng.random((12, 4)) < 0.7, rng.choice([0.0, 0.01, 0.2])
    assert (age_quantiles(outlook, sends, risk, 0) == forecast_ages(outlook, sends, risk)).all()


def test_a_distant_announced_outage_changes_nothing():
    manoeuvres = [{"at": 0.2, "leave": 2}, {"at": 0.3, "join": 2}]
    keys = {"duration": 5, "vehicles.count": 4, "manoeuvres": manoeuvres}
    outage = {"start": 500.0, "end": 501.0, "announced": True}
    plain, warned = (
        simulate("speed_wave", keys | {"network": {"senders_per_slot": 2, "outages": outages}})[0]
        for outages in ([], [outage])
    )
    assert [s.radio.schedule.senders for s in plain] == [s.radio.schedule.senders for s in warned]
    assert (inputs_of(plain) == inputs_of(warned)).all() and plain[-1].after.ahead != (0, 1, 2, 3)
