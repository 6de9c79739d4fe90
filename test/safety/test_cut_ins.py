"""Scripted vehicles with no radio cut into a platoon of lorries."""

import numpy as np
import pytest
from helpers import SCENARIOS, inputs_of, simulate

from aoi_dmpc_ros.errors import InputError

LORRIES = {
    "count": 3,
    "length": 16.5,
    "lag": 0.5,
    "max_accel": 1.0,
    "max_brake": 6.0,
    "speed": 22.0,
}
CONTROLLER = {"kind": "safe_mpc", "horizon": 10, "promised_brake": 3.0, "range_sensor": True}


def run(duration, time_gap=1.3, more=None, **cut_in):
    keys = {
        "duration": duration,
        "vehicles": LORRIES | {"gap": [1.3 + 22.0 * time_gap, 7.9]},
        "leader": {},
        "network": {},
        "controller": CONTROLLER | {"time_gap": [time_gap, 0.3]},
        "cut_ins": [{"at": 1.0, "ahead_of": 2} | cut_in],
    }
    return simulate("speed_wave", keys | (more or {}))


@pytest.mark.slow
def test_too_little_room_is_regained_gently_and_the_platoon_closes_up_again():
    steps, metrics = run(44.0, more={"step": 0.2}, gap=8.0, until=20.0)
    assert (metrics["cut_ins"], metrics["tight_cut_ins"], metrics["broken_promises"]) == (1, 1, 0)
    assert metrics["peak_brake"] < 1.5
    # Cruising for a step and then braking at 6 m/s² after the lag, behind one that brakes at 9.
    needed = 22.0 * (0.2 + 0.5) - 6.0 * 0.5**2 / 2.0 + 22.0**2 / 12.0 - 22.0**2 / 18.0 + 1.0
    assert steps[97].after.stranger_gaps[1] > needed and steps[97].commands[1].status == "ok"
    assert steps[-1].after.gaps[1] == pytest.approx(steps[0].before.gaps[1], abs=1.0)


@pytest.mark.parametrize(("speed", "breaks"), [(19.0, False), (16.0, True)])
def test_a_promise_is_broken_only_if_keeping_it_would_come_too_close(speed, breaks):
    """At 3 m/s² after a lag of 0.5 s, closing at 3 m/s uses under 3 m, and at 6 m/s over 8 m."""
    steps, metrics = run(5.0, gap=8.0, speed=speed)
    assert (metrics["broken_promises"] > 0) == breaks == (inputs_of(steps)[:, 1].min() < -3.0)
    assert metrics["min_gap"] >= 1.0


@pytest.mark.slow
def test_after_a_roomy_cut_in_the_stranger_may_brake_fully_whatever_the_radio_does():
    for seed in range(6):
        rng = np.random.default_rng(seed)
        more = {
            "seed": seed,
            "step": 0.2,
            "network": {"link": {"success": [rng.random()]}},
            "sensors": {"range": 0.2 * rng.random(), "range_rate": 0.1, "delay": 0.2 * (seed % 2)},
        }
        events = [{"at": rng.uniform(1.6, 4.0), "accel": -9.0}]
        ahead_of = 1 + seed % 3 % 2
        steps, metrics = run(10.0, 3.6, more, ahead_of=ahead_of, gap=66.0, events=events)
        assert metrics["tight_cut_ins"] == metrics["broken_promises"] == 0, seed
        assert metrics["min_gap"] >= 1.0 and steps[-1].after.stranger_gaps[ahead_of - 1] < 30.0, (
            seed
        )


def test_the_leader_stops_gently_behind_a_standing_vehicle():
    more = {"step": 0.4, "controller.time_gap": 1.3, "vehicles.gap": 30.0}
    steps, metrics = run(44.0, more=more, ahead_of=1, gap=250.0, speed=0.0)
    assert inputs_of(steps)[:, 0].min() > -3.0 and metrics["cut_ins"] == 0
    assert steps[-1].after.states[0][1] == 0.0 and 1.0 <= steps[-1].after.stranger_gaps[0] < 5.0


def test_running_into_a_stranger_is_a_collision():
    _, metrics = run(2.0, gap=2.0, speed=0.0)
    assert metrics["collided"] and metrics["broken_promises"] > 0


def test_a_hidden_predecessor_brakes_in_an_outage_and_the_stranger_leaves():
    steps, metrics = simulate(SCENARIOS / "cut_out_collision.yaml")
    assert steps[215].before.strangers[1] and steps[215].commands[1].age > 15
    assert metrics["min_gap"] >= 1.0
    assert metrics["min_gap_kept"]


def test_the_status_is_recovery_all_the_way_to_a_crash_that_no_plan_avoids():
    steps, metrics = simulate(SCENARIOS / "status_limited_while_doomed.yaml")
    assert metrics["collided"]
    assert {step.commands[1].status for step in steps[20:70]} == {"recovery"}


@pytest.mark.slow
def test_with_a_dead_radio_it_follows_a_stranger_off_from_where_it_last_heard_a_standing_one():
    keys = {
        "step": 0.2,
        "duration": 90.0,
        "vehicles.speed": 0.0,
        "vehicles.gap": 20.0,
        "leader.events": [{"at": 3.0, "accel": 1.0}, {"at": 19.0, "accel": 0.0}],
        "network.outages": [{"start": 1.0, "end": 100.0}],
        "controller.time_gap": None,
        "cut_ins": [
            {
                "at": 0.4,
                "ahead_of": 2,
                "events": [{"at": 4.0, "accel": 1.0}, {"at": 19.0, "accel": 0.0}],
            }
        ],
    }
    steps, metrics = simulate(SCENARIOS / "cut_out_collision.yaml", keys)
    last = steps[-1].after
    assert last.states[1][1] == pytest.approx(15.0, abs=0.3)
    stopping = 15.0 * (0.2 + 0.5) + 15.0**2 / 18.0
    assert stopping < last.stranger_gaps[1] < stopping + 10.0
    assert metrics["peak_brake"] < 1.0


@pytest.mark.slow
def test_behind_a_stranger_it_keeps_the_room_that_forecast_bursts_need():
    link = {"success": [1.0, 0.0], "transition": [[0.98, 0.02], [0.08, 0.92]]}
    keys = {
        "seed": 2,
        "duration": 120.0,
        "leader": {},
        "network": {"link": link},
        "controller.time_gap": None,
        "cut_ins": [{"at": 0.1, "ahead_of": 2, "gap": 30.0}],
    }
    steps = simulate(SCENARIOS / "cut_out_collision.yaml", keys)[0][300:]
    assert max(step.commands[1].age for step in steps) > 25
    assert inputs_of(steps)[:, 1].min() > -1.5


@pytest.mark.slow
def test_with_a_dead_radio_it_resumes_its_speed_once_the_road_is_clear():
    keys = {
        "step": 0.2,
        "duration": 70.0,
        "vehicles.speed": 10.0,
        "leader": {},
        "network.outages": [{"start": 1.0, "end": 100.0}],
        "sensors.max_range": 60.0,
        "cut_ins": [
            {"at": 0.4, "ahead_of": 2, "until": 20.0, "events": [{"at": 2.0, "accel": -3.0}]}
        ],
    }
    steps, metrics = simulate(SCENARIOS / "cut_out_collision.yaml", keys)
    assert steps[99].before.states[1][1] == 0.0
    assert steps[-1].before.states[1][1] >= 10.0
    assert metrics["min_gap_kept"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"gap": 31.0}, r"cut_ins\[0\]: does not fit"),
        ({"ahead_of": 4}, r"cut_ins\[0\].ahead_of"),
        ({"ahead_of": 1}, r"cut_ins\[0\].gap"),
        ({"more": {"controller.range_sensor": False}}, "controller.range_sensor"),
        ({"more": {"manoeuvres": [{"at": 1.0, "leave": 2}]}}, "cannot join or leave"),
    ],
)
def test_bad_input_names_its_key(keys, message):
    with pytest.raises(InputError, match=message):
        run(1.2, **keys)
