"""Traction energy against closed forms and a published measurement."""

import math

import numpy as np
import pytest

from aoi_dmpc_ros import api
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.plant.energy import drag_share

MASS, AREA, ROLLING, SPEED = 30_000.0, 5.5, 0.006, 22.0
AIR = 0.5 * 1.2 * AREA * SPEED**2
KWH_PER_KM = 1.0 / 3600.0
"""Of a force of one newton."""


def metrics(**overrides):
    given = {
        "duration": 3.0,
        "vehicles": {
            "count": 2,
            "length": 16.5,
            "max_accel": 2.0,
            "max_brake": 6.0,
            "speed": SPEED,
            "gap": 10.0,
        },
        "leader": {},
        "network": {},
        "controller": {"kind": "path", "spacing": 10.0},
        "energy": {
            "mass": MASS,
            "drag_area": AREA,
            "rolling": ROLLING,
            "slipstream": [[0, 0.5], [20, 0.9]],
        },
    }
    given |= {key.replace("__", "."): value for key, value in overrides.items()}
    return api.run(api.load_scenario("speed_wave", given)).metrics


def test_at_constant_speed():
    found, rolls = metrics(), MASS * 9.81 * ROLLING
    forces = np.array([rolls + AIR, rolls + 0.7 * AIR])
    assert found["energy_per_km_by_vehicle"] == pytest.approx(forces * KWH_PER_KM, rel=1e-9)
    assert found["energy_by_vehicle"] == pytest.approx(forces * SPEED * 3.0 / 3.6e6, rel=1e-9)
    assert found["energy_saving"] == pytest.approx(0.15 * AIR / (rolls + AIR), rel=1e-9)


@pytest.mark.parametrize("grade", [0.04, -0.04])
def test_on_a_constant_grade(grade):
    pytest.importorskip("casadi")
    slope = math.atan(grade)
    # The leader's command cancels the slope, so that its speed is constant.
    found = metrics(
        dynamics={"slopes": [{"position": 0.0, "grade": grade}]},
        leader={"events": [{"at": 0.0, "accel": 9.81 * math.sin(slope)}]},
    )
    force = MASS * 9.81 * (ROLLING * math.cos(slope) + math.sin(slope)) + AIR
    assert found["energy_per_km_by_vehicle"][0] == pytest.approx(
        max(force, 0.0) * KWH_PER_KM, rel=1e-9
    )


def test_braking_wins_nothing_back():
    events = [{"at": 0.0, "accel": -2.0}, {"at": 1.0, "accel": 2.0}, {"at": 2.0, "accel": 0.0}]
    found = metrics(leader={"events": events}, energy__drag_area=0.0, energy__rolling=0.0)
    regained = MASS * (SPEED**2 - (SPEED - 2.0) ** 2) / 2.0
    assert found["energy_by_vehicle"][0] == pytest.approx(regained / 3.6e6, rel=1e-9)


def test_braking_that_the_leader_did_not_ask_for_is_a_loss():
    found = metrics(duration=30.0, controller={"kind": "acc"}, energy__drag_area=0.0)
    assert found["energy_saving"] < -0.05


def test_the_default_curve_is_near_an_independent_measurement():
    """Nuszkowski et al., doi:10.1177/0954407017703233: the air speed ahead of a trailing lorry."""
    gaps, slower = 10.7 * np.array([3.1, 4.7, 6.3]), np.array([0.085, 0.065, 0.038])
    assert drag_share(gaps, None) == pytest.approx((1.0 - slower) ** 2, abs=0.03)
    assert drag_share(np.array([math.nan, 400.0]), None).tolist() == [1.0, 1.0]


@pytest.mark.parametrize(
    ("key", "value"),
    [("mass", [1.0] * 3), ("slipstream", [[5, 0.8], [5, 0.9]]), ("slipstream", [[5, 80], [9, 90]])],
)
def test_bad_input_names_its_key(key, value):
    with pytest.raises(InputError, match=f"energy.{key}"):
        metrics(**{f"energy__{key}": value})
