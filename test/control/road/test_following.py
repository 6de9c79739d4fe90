"""Gaps, waves and changes of gap under ``safe_mpc``, in cases that each once went wrong."""

import numpy as np
import pytest
from helpers import SCENARIOS

from aoi_dmpc_ros import api
from aoi_dmpc_ros.simulation.loop import Loop

pytestmark = pytest.mark.slow


def run(name, **keys):
    overrides = {key.replace("__", "."): value for key, value in keys.items()}
    return api.run(api.load_scenario(SCENARIOS / f"{name}.yaml", overrides))


def peaks(result, start=0):
    accel = np.abs(result.states[start:, :, 2]).max(axis=0)
    return accel / accel[0]


@pytest.mark.parametrize(
    ("name", "gap", "rms"),
    [("bursty_cruise", 13.5, 0.25), ("bursty_radar", 9.0, 0.3), ("one_slot", 8.5, 0.05)],
)
def test_promises_make_short_and_calm_gaps(name, gap, rms):
    result = run(name, duration=62.0, leader__events=[{"at": 55.0, "accel": -8.0}])
    assert result.gaps[400:550, 1:].mean() <= gap
    assert np.sqrt((result.states[400:550, 1:, 2] ** 2).mean()) <= rms
    assert result.metrics["min_gap"] >= 1.0


def test_where_data_often_runs_late_the_follower_eases_off_before_the_shield_must():
    result = run("default_risk_brakes", vehicles__count=4, duration=200.0)
    is_late = result.ages[1200:, 1:] > 2
    assert is_late.sum() > 10
    assert result.inputs[1200:, 1:, 0][is_late].max() == pytest.approx(-1.5)
    assert result.states[1200:, 1:, 2].min() > -1.5
    assert result.gaps[1200:, 1:].mean() <= 14.5


def test_with_promises_only_the_first_gap_holds_the_reserve_for_late_data():
    keys = {"vehicles__count": 4, "duration": 150.0, "controller__promised_brake": 3.0}
    first, *others = run("default_risk_brakes", **keys).gaps[1200:, 1:].mean(axis=0)
    assert first > 13.0
    assert max(others) < 1.3 + 25.0 * 0.32 + 0.1  # Each adds up to three steps to the chain's age.


def test_noise_does_not_make_promises_lengthen_the_gaps():
    with_them, without = (
        run("promises_noise_gaps", controller__promised_brake=brake).gaps[300:, 1:].mean()
        for brake in (3.0, None)
    )
    assert with_them <= 1.05 * without


def test_with_one_slot_only_the_first_gap_pays_for_a_round():
    gaps = run("one_slot", vehicles__count=5, duration=40.0).gaps[-1, 1:]
    assert gaps == pytest.approx(1.3 + 27.78 * (0.02 + 0.1 * np.array([4, 1, 1, 1])), abs=0.1)


def test_a_wave_that_is_not_announced_does_not_grow():
    assert peaks(run("wave_without_preview", duration=62.0), 450).max() <= 1.0


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"controller__promised_brake": 3.0},
        {"network__delay": 0.3, "vehicles__gap": 11.8, "vehicles__count": 12},
    ],
)
def test_a_brake_tap_does_not_grow(keys):
    assert peaks(run("brake_tap_grows", duration=9.0, **keys)).max() <= 1.0


def test_a_brake_tap_does_not_grow_on_the_range_sensor_alone():
    events = [{"at": 30.0, "accel": -3.0}, {"at": 32.0, "accel": 0.0}]
    dead = {"network__link": {"success": [0.0]}, "leader__events": events, "vehicles__gap": 13.0}
    result = run("bursty_radar", vehicles__count=4, duration=38.0, **dead)
    assert peaks(result, 290).max() <= 1.0 and result.gaps[290, 1:].max() < 14.0


def test_gaps_open_for_an_outage_within_the_speed_band():
    speeds = run("announced_outage_24_cars", duration=35.0, vehicles__count=12).states[:, :, 1]
    assert 22.0 <= speeds.min() < 23.0 and speeds.max() <= 28.0


def test_with_promises_the_band_holds_through_the_outage_too():
    result = run("announced_outage_24_cars", controller__promised_brake=3.0, vehicles__count=12)
    assert result.states[:, :, 1].min() >= 22.0


def test_a_slow_but_regular_radio_needs_no_tuning():
    result = run("period_above_horizon")
    assert result.gaps[1500:, 1] == pytest.approx(22.0, abs=0.3)
    assert result.metrics["limited"] == 0 and result.metrics["settled_peak_brake"] < 0.01


def test_with_a_delay_the_shield_seldom_steps_in():
    assert (run("delay_limited").statuses[:, 1:] == "limited").mean() < 0.02


def test_on_a_grade_with_a_dead_radio_the_gap_is_steady():
    pytest.importorskip("casadi")
    result = run("uphill_falls_behind", duration=60.0)
    assert np.ptp(result.gaps[450:, 1:], axis=0).max() < 0.2
    assert (result.statuses[450:] == "limited").mean() < 0.02


def test_a_vehicle_in_the_other_lane_keeps_its_speed():
    pytest.importorskip("casadi")
    assert run("other_lane_coasts", duration=20.0).states[-1, 2, 1] == pytest.approx(25.0, abs=0.05)


def test_notice_shortens_the_first_gap_and_lengthens_the_leaders_stop():
    keys = {"vehicles__count": 2, "duration": 46.0, "leader__events": [{"at": 40.0, "accel": -9.0}]}
    plain, notice = (run("bursty_cruise", leader__notice=seconds, **keys) for seconds in (0.0, 1.0))
    # A second at 3 in place of 9 m/s^2 adds (1 - 3/9) (27.78 - 3/2) m to the stop.
    longer = notice.states[-1, 0, 0] - plain.states[-1, 0, 0]
    assert longer == pytest.approx(17.5, abs=0.2)
    assert plain.gaps[399, 1] - notice.gaps[399, 1] == pytest.approx(longer, abs=0.5)
    assert notice.metrics["min_gap"] >= 1.0


@pytest.mark.parametrize(
    ("kind", "keys", "gap"),
    [
        ("safe_mpc", {"controller__time_gap": [0.5, 0.8]}, [1.3 + 12.5, 1.3 + 20.0]),
        ("path", {"controller__spacing": 12.0, "controller__gains": {"path_bandwidth": 0.5}}, 12.0),
        ("ploeg", {"controller__spacing": 3.0, "controller__time_gap": 0.4}, 13.0),
        (["ploeg", "safe_mpc"], {"controller__promised_brake": 3.0}, [14.5, 1.3 + 25 * 0.12]),
    ],
)
def test_what_a_study_sets(kind, keys, gap):
    calm = {"leader": {}, "vehicles__count": 3, "vehicles__gap": 14.0, "duration": 40.0}
    result = run("brake_tap_grows", controller__kind=kind, **calm, **keys)
    assert result.gaps[-1, 1:] == pytest.approx(gap, abs=0.1)


def test_a_sensors_delay_costs_that_much_time_gap():
    keys = {"network__link": {"success": [0.0]}, "leader": {}, "vehicles__count": 2, "sensors": {}}
    prompt, slow = (
        run("bursty_radar", duration=40.0, **keys, sensors__delay=delay).gaps[-1, 1]
        for delay in (0, 0.2)
    )
    assert slow - prompt == pytest.approx(0.2 * 27.78, abs=0.1)


def test_with_nothing_in_range_and_no_radio_a_vehicle_can_stop_within_sight():
    keys = {"network__link": {"success": [0.0]}, "leader": {}, "vehicles__count": 2}
    result = run(
        "bursty_radar", duration=15.0, sensors={"max_range": 30.0}, vehicles__gap=80.0, **keys
    )
    speed = result.states[-1, 1, 1]
    assert speed * (0.1 + 0.5) + speed**2 / 18.0 - 9.0 * 0.5**2 / 2.0 == pytest.approx(
        29.0, abs=0.3
    )


def test_without_preview_the_leaders_plan_is_to_hold_its_command():
    plans = {}
    for preview in (True, False):
        scenario = api.load_scenario("speed_wave", {"leader.preview": preview})
        loop = Loop(scenario)
        plans[preview] = loop.vehicles[0].step(loop.plant.measurements[0], {})[1].plan[:, 0]
    assert np.ptp(plans[True]) > 1.0 and (plans[False] == plans[True][0]).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"controller.promised_brake": 9.0}, "must be below every vehicles.max_brake"),
        ({"leader.notice": 1.0}, "leader.notice: needs controller.promised_brake"),
        ({"controller.kind": ["acc", "path"]}, "controller.kind: has 2 entries"),
        ({"controller.kind": ["tube_mpc"] * 5}, "cannot list tube_mpc"),
        ({"controller.promised_brake": 0.5, "controller.error_bounds.model": 1.0}, "must exceed"),
    ],
)
def test_settings_that_cannot_work_are_refused(keys, message):
    with pytest.raises(api.InputError, match=message):
        api.run(api.load_scenario("speed_wave", keys))
