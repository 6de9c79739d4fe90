"""Beacon rates, varying delays, and turns for all."""

import itertools

import numpy as np
import pytest
from helpers import inputs_of, simulate
from radio_trials import BURSTY, exceedance, radio, row_of

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.network.scheduling.cascade import cascade
from aoi_dmpc_ros.simulation.assembly.radio import guaranteed_age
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


def test_a_cascade_gives_each_one_turn_whatever_the_delay():
    for count, room, least, delay in itertools.product(
        (1, 4, 6, 7), (1, 2, 9), (1, 4, 8), range(4)
    ):
        order = [*range(1, count + 1)]
        cycle = cascade(order, Admissible(tuple(order), room), period=least, delay=delay)
        assert sorted(n for slot in cycle for n in slot) == order
        assert max(map(len, cycle)) <= room and len(cycle) >= least


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_a_dead_link_does_not_starve_the_others(scheduler, known):
    keys = {"scheduler": scheduler, "senders_per_slot": 1, "horizon": 3}
    dead = row_of(3, {"success": [[1.0], [1.0], [0.0]]}, **keys)
    ages = radio(dead if known else row_of(3, {}, **keys), 160, then=dead)[0]
    assert ages[-1, 2] >= 80 and ages[120:, :2].max() <= 6


@pytest.mark.parametrize(("risk", "age"), [(0.01, 4), (0.1, 3), (0.4, 2)])
def test_forecasts_allow_for_a_varying_delay(risk, age):
    scenario = row_of(2, {}, "safe_mpc", jitter=0.3, forecast_risk=risk)
    assert (radio(scenario, 20)[1][:, :, 4:] == age).all() and lasting(scenario)[0].link == age


def test_forecasts_hold_with_bursts_a_period_and_a_varying_delay():
    link, keys = BURSTY | {"observable": False}, {"jitter": 0.2, "delay": 0.1, "period": 0.2}
    rates, errors = exceedance(*radio(row_of(40, link, forecast_risk=0.05, **keys), 300)[:2])
    assert (rates <= 0.05 + 3 * errors).all() and rates.max() > 0.02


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
