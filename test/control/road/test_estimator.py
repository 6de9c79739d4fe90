"""The estimates for comfort: noise, and a grade with lost packets, leave the ride calm."""

import numpy as np
import pytest
from helpers import SCENARIOS

from aoi_dmpc_ros import api
from aoi_dmpc_ros.control.road.estimator import estimate
from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.motion import Body, Errors

LATE = {"vehicles.dead_time": 0.25, "network.forecast_risk": 1e-4}
"""With dead time the range sensor no longer bridges a few losses, so the gap must."""


def run(name, keys):
    return api.run(api.load_scenario(SCENARIOS / f"{name}.yaml", keys))


def test_a_surprise_is_smoothed_only_within_the_error_bounds():
    settings = Settings(period=0.1, min_gap=1.0, errors=Errors(position=0.5, speed=0.1))
    car = Body(4.0, 0.5, 2.5, 9.0)
    state = estimate((0.0, 20.0, 0.0), (-30.0, 12.0, -4.0), steps=1, body=car, settings=settings)
    assert state == pytest.approx((-29.5, 12.1, -4.0))


@pytest.mark.slow
@pytest.mark.parametrize("late", [{}, LATE | {"vehicles.gap": 12.0}])
def test_noisy_speeds_make_no_more_jerk_than_the_leader_has(late):
    keys = {"duration": 30.0, "vehicles.count": 4} | late
    jerks = np.diff(run("speed_noise_jerk", keys).states[100:, :, 2], axis=0) / 0.1
    rms = np.sqrt((jerks**2).mean(axis=0))
    assert rms[1:].max() <= rms[0] <= 0.2


@pytest.mark.slow
def test_a_brake_tap_does_not_grow_under_noise():
    keys = {"sensors": {"position": 0.3, "speed": 0.05, "accel": 0.1}, "vehicles.gap": 5.6}
    result = run("brake_tap_grows", keys | {"vehicles.count": 4, "duration": 9.0})
    peaks = np.abs(result.states[:, :, 2]).max(axis=0)
    assert peaks[1:].max() <= 1.02 * peaks[0]


@pytest.mark.slow
@pytest.mark.parametrize("late", [{}, LATE | {"vehicles.gap": 18.0}])
def test_lost_packets_on_a_grade_leave_the_speed_steady(late):
    pytest.importorskip("casadi")
    result = run("restless_uphill", {"duration": 45.0} | late)
    assert result.ages[300:, 1].max() > 1
    assert np.abs(np.diff(result.states[300:, 1, 1]) / 0.1).max() < 0.02
