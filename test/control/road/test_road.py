"""``safe_mpc`` and the baselines in named manoeuvres."""

import numpy as np
import pytest
from helpers import SCENARIOS, simulate

from aoi_dmpc_ros import api
from aoi_dmpc_ros.scenario.load import shipped_scenarios


def run(name, overrides=None):
    return api.run(api.load_scenario(name, overrides))


@pytest.mark.parametrize("name", sorted({*shipped_scenarios()} - {"motorway"}))
@pytest.mark.slow
def test_shipped_scenarios_keep_their_limits(name):
    scenario = api.load_scenario(name)
    metrics = api.run(scenario, keep_steps=False).metrics
    assert metrics["fallbacks"] == metrics["recoveries"] == 0
    assert (
        not (metrics["collided"] or metrics["diverged"])
        if scenario.subsystems
        else metrics["min_gap"] >= scenario.controller.min_gap
    )


def test_a_speed_wave_shrinks_at_short_gaps():
    result = run(SCENARIOS / "sine_clean.yaml")
    amplitudes = np.ptp(result.states[450:, :, 2], axis=0)
    assert result.gaps[450:, 1:].mean() <= 5.0
    assert amplitudes[-1] <= amplitudes[0]


@pytest.mark.slow
def test_an_emergency_stop_on_bursty_links():
    for seed in range(4):
        metrics = run(SCENARIOS / "braking_bursty.yaml", {"seed": seed}).metrics
        assert metrics["min_gap"] >= 1.0 and metrics["mean_gap"] <= 19.0


@pytest.mark.slow
def test_an_announced_outage_is_met_gently():
    forecast, worst_case = (
        run(
            SCENARIOS / "announced_outage.yaml",
            {"controller.ages": ages, "settle": 30.0},
        ).metrics
        for ages in ("forecast", "worst_case")
    )
    assert forecast["mean_gap"] <= worst_case["mean_gap"] / 2
    assert forecast["settled_peak_brake"] <= 2.0


@pytest.mark.slow
def test_unlike_vehicles_finish_the_aggressive_cycle(scenarios_with_data):
    result = run(scenarios_with_data / "us06_wyoming.yaml")
    assert result.states[-1, :, 0] - result.states[0, :, 0] == pytest.approx([12_888] * 5, abs=200)
    assert result.metrics["min_gap"] >= 1.0


@pytest.mark.parametrize("sensor", [False, True])
def test_the_platoon_comes_to_rest_and_drives_off_again(sensor):
    result = run("stop_and_go", {"controller.range_sensor": sensor})
    position, speed = result.states[:, :, 0], result.states[:, :, 1]
    for rest in (slice(340, 420), slice(760, 900)):
        assert not np.ptp(position[rest], axis=0).any()
        assert (result.gaps[rest, 1:] < 2.6).all()
    assert speed.min() == 0.0 and (speed[600] > 8.0).all()


@pytest.mark.parametrize("sensor", [False, True])
@pytest.mark.slow
def test_a_long_outage_ends_in_a_stop_or_the_sensors_gap_and_then_closes_up(sensor):
    overrides = {
        "leader": {},
        "duration": 140.0,  # With no sensor, 480 m are made up at under 7 m/s.
        "vehicles.count": 3,
        "controller.range_sensor": sensor,
        "controller.speed_band": 10.0,
    }
    result = run("speed_wave", overrides | {"network.outages": [{"start": 10.0, "end": 25.0}]})
    if sensor:
        assert result.gaps[245, 1:] == pytest.approx(1.3 + 25 * 0.42, abs=1.0)
    else:
        assert not result.states[245, 1:, 1].any()
    assert result.metrics["min_gap"] >= 1.0 and (result.gaps[-1, 1:] < 5.0).all()


def test_each_vehicle_enters_the_tunnel_at_its_own_moment():
    outage = {"stretch": [200.0, 300.0], "success": 0.0}
    result = run(
        "tunnel", {"network.outages": [outage], "controller.range_sensor": True, "duration": 20.0}
    )
    inside = (result.states[:-1, :, 0] >= 200.0) & (result.states[:-1, :, 0] <= 300.0)
    assert ((result.ages[1:, 1:] > 1) == (inside[:, 1:] | inside[:, :-1])).all()
    assert len(set(inside.argmax(axis=0))) == 4


@pytest.mark.parametrize("kind", ["safe_mpc", "acc", "path", "ploeg"])
@pytest.mark.slow
def test_vehicles_join_leave_and_merge(kind):
    steps, metrics = simulate(
        "join_and_leave", {"controller.kind": kind, "network.senders_per_slot": 4}
    )
    orders = list(dict.fromkeys(step.before.ahead for step in steps))
    assert orders == [
        (0, 1, 2, 3, 0, 0),
        (0, 1, 2, 3, 4, 0),
        (0, 1, 0, 2, 4, 0),
        (0, 1, 0, 6, 4, 2),
    ]
    assert metrics["min_gap"] >= 1.0 and np.nanmax(steps[-1].after.gaps) < (
        40.0 if kind == "acc" else 25.0
    )


def test_only_vehicles_with_a_listener_broadcast():
    steps, _ = simulate("join_and_leave", {"duration": 60.0})
    assert [steps[k].broadcasts for k in (0, 300, 599)] == [3, 4, 3]


@pytest.mark.parametrize(
    ("kind", "gap"), [("acc", 2 + 1.2 * 25), ("path", 5.0), ("ploeg", 2 + 0.5 * 25)]
)
def test_baselines_settle_at_their_published_gaps(kind, gap):
    result = run("speed_wave", {"leader": {}, "controller.kind": kind, "duration": 90.0})
    assert result.gaps[-1, 1:] == pytest.approx(gap, abs=0.05)


@pytest.mark.slow
def test_the_speed_limit_holds():
    result = run(
        "speed_wave",
        {
            "leader": {"events": [{"at": 0.0, "accel": 2.0}]},
            "vehicles.max_speed": [30, 28, 40, 40, 40, 40],
        },
    )
    assert result.states[:, :2, 1].max(axis=0) == pytest.approx([30.0, 28.0], abs=1e-6)
