"""Closed-form motion and the nonlinear plant, against small-step integration and closed forms."""

import math

import numpy as np
import pytest
from helpers import simulate
from scipy.integrate import solve_ivp
from scipy.signal import lfilter

from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.control.road.spacing import Pair, safe_gap
from aoi_dmpc_ros.motion import Body, Errors, drive, least_distance
from aoi_dmpc_ros.safety.paths import FOREMOST, braking_path, measured_envelope

TICK = 1e-4


def integrate(state, lag, commands):
    """Return positions, speeds and actuator values for one command per tick, never reversing."""
    decay = math.exp(-TICK / lag) if lag else 0.0
    accel = lfilter([1 - decay], [1, -decay], commands, zi=[decay * state[2]])[0]
    mean = (accel + np.append(state[2], accel[:-1])) / 2 if lag else accel
    free = state[1] + np.append(0.0, np.cumsum(mean) * TICK)
    speed = free - np.minimum(np.minimum.accumulate(free), 0.0)
    return state[0] + np.append(0.0, np.cumsum(speed[1:] + speed[:-1]) * TICK / 2), speed, accel


def random_vehicle(rng):
    body = Body(
        0.0, float(rng.choice([0.0, 0.05, rng.uniform(0.1, 1.0)])), 3.0, rng.uniform(3.0, 10.0)
    )
    speed = float(rng.choice([0.0, rng.uniform(0.0, 0.3), rng.uniform(0.0, 15.0)]))
    return body, (0.0, speed, rng.uniform(-body.max_brake, 3.0)), rng.uniform(-body.max_brake, 3.0)


@pytest.mark.parametrize("seed", range(60))
def test_a_step_against_integration(seed):
    body, state, command = random_vehicle(np.random.default_rng(seed))
    expected = [values[-1] for values in integrate(state, body.lag, np.full(20_000, command))]
    assert drive(state, command, body.lag, 0.0, 2.0)[1] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("seed", range(100))
def test_the_closest_approach_against_dense_sampling(seed):
    rng = np.random.default_rng(seed)
    (front, ahead, first), (rear, behind, command) = random_vehicle(rng), random_vehicle(rng)
    behind = (0.0, max(ahead[1] + rng.normal(), 0.0), behind[2]) if seed % 2 else behind

    def sampled(body, state, first):
        return integrate(
            state, body.lag, np.append(np.full(5000, first), np.full(90_000, -body.max_brake))
        )[0]

    expected = (sampled(front, ahead, first) - sampled(rear, behind, command)).min()
    paths = (
        measured_envelope(
            front, ahead, first, time=0.0, queued=[], settings=Settings(0.5, 1.0, Errors())
        ),
        braking_path(
            rear,
            behind,
            command,
            time=0.0,
            queued=[],
            settings=Settings(0.5, 1.0, Errors()),
            side=FOREMOST,
        ),
    )
    assert least_distance(*paths, 0.0) == pytest.approx(expected, abs=1e-5)


def test_identical_vehicles_need_speed_times_age():
    car, settings = Body(4.0, 0.5, 2.5, 9.0), Settings(0.1, 1.0, Errors())
    assert safe_gap(Pair(car, car, settings), 27.5, 3) == pytest.approx(1 + 27.5 * 0.3)
    # One step of speeds leaves 9 (1 - 0.2 / (e^0.2 - 1)) = 0.87 m/s^2 unknown, which acts for a lag.
    unknown = 0.87 * 0.5 * 27.5 / 9.0
    assert safe_gap(Pair(car, car, settings), 27.5, None) == pytest.approx(
        1 + 2.75 + unknown, abs=0.02
    )


def test_a_collision_between_samples_is_seen():
    overrides = {
        "step": 2.0,
        "duration": 2.0,
        "vehicles": {"count": 2, "max_accel": 2, "max_brake": 9, "speed": [10, 19], "gap": 2},
        "leader": {},
        "controller.kind": "acc",
    }
    steps, metrics = simulate("speed_wave", overrides)
    assert steps[0].before.gaps[1] == steps[0].after.gaps[1] == pytest.approx(2.0)
    assert metrics["collided"] and metrics["min_gap"] == pytest.approx(2 - 9**2 / (2 * 9))


def leader_states(dynamics, events, lag=0.5):
    pytest.importorskip("casadi")
    overrides = {
        "dynamics": dynamics,
        "leader": {"events": events},
        "controller.kind": "acc",
        "duration": 12.0,
        "vehicles.lag": lag,
    }
    return np.array([step.after.states[0] for step in simulate("speed_wave", overrides)[0]])


@pytest.mark.parametrize("lag", [0.0, 0.001, 0.02, 0.5])
def test_the_nonlinear_plant_with_no_resistance_is_the_linear_one(lag):
    events = [{"at": 0, "accel": -7}, {"at": 6, "accel": 2}]
    linear = leader_states(None, events, lag)
    assert leader_states({}, events, lag) == pytest.approx(linear, abs=1e-9)


def test_the_nonlinear_plant_against_an_adaptive_integrator():
    def rates(_, state):
        position, speed, accel = state
        slope = math.atan(np.interp(position, [20, 120], [-0.05, 0.08]))
        road = 9.81 * (0.01 * math.cos(slope) + math.sin(slope))
        return speed, 0.8 * accel - 0.001 * speed**2 - road, (-1 - accel) / 0.5

    slopes = [{"position": 20, "grade": -0.05}, {"position": 120, "grade": 0.08}]
    dynamics = {"drag": 0.001, "rolling": 0.01, "brake_efficiency": 0.8, "slopes": slopes}
    states = leader_states(dynamics, [{"at": 0, "accel": -1}])
    time = 0.1 * np.arange(1, 121)
    exact = solve_ivp(rates, (0, time[-1]), (0, 25, 0), t_eval=time, rtol=1e-11, atol=1e-11)
    assert states[:, :2] == pytest.approx(exact.y[:2].T, abs=1e-4)


def test_coasting_against_closed_forms():
    coast, time = [{"at": 0, "accel": 0}], 0.1 * np.arange(1, 121)
    assert leader_states({"drag": 0.002}, coast)[:, 1] == pytest.approx(
        25 / (1 + 0.002 * 25 * time)
    )
    slope, hill = math.atan(0.05), {"rolling": 0.01, "slopes": [{"position": 0, "grade": 0.05}]}
    slowing = 9.81 * (0.01 * math.cos(slope) + math.sin(slope))
    assert leader_states(hill, coast)[:, 1] == pytest.approx(25 - slowing * time)
