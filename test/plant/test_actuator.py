"""The plant delays and scales commands exactly, and tells no vehicle the truth about itself."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.launching.graph import require_adaptable
from aoi_dmpc_ros.scenario.load import load_scenario, scenario_text
from aoi_dmpc_ros.signals import Command
from aoi_dmpc_ros.simulation.assembly.bounds import error_bounds
from aoi_dmpc_ros.simulation.assembly.world import believed_bodies, build_plant, true_bodies

VEHICLES = {"count": 2, "lag": 0.3, "max_accel": 2, "max_brake": 5, "speed": 20, "gap": 50}
WISHES = [1.0, -4.0, 9.0, 0.5, -9.0, -1.0, 2.0, 0.0]
TAKEN = np.clip(WISHES, -5.0, 2.0).tolist()


def scenario_with(keys):
    base = {"step": 0.1, "vehicles": VEHICLES, "controller": {"kind": "safe_mpc"}}
    return load_scenario("speed_wave", base | keys)


def driven(keys, wishes=WISHES):
    """Yield the plant after each step in which all vehicles are given the same wish."""
    plant = build_plant(scenario_with(keys))
    for step, wish in enumerate(wishes):
        plant.advance([Command(step, np.array([wish]), "ok", 0.0, None, None)] * 2)
        yield plant


def integrated(lag, dead_time, brake_gain, drag):
    """Return the way and the speed after ``WISHES``, by a general solver of differential equations."""

    def rates(_, state, command):
        return [state[1], state[2] - drag * state[1] ** 2, (command - state[2]) / lag]

    state = [0.0, 20.0, 0.0]
    commands = [0.0] + [one * brake_gain if one < 0 else one for one in TAKEN]
    times = np.minimum([0.0, *(dead_time + 0.1 * np.arange(len(commands)))], 0.1 * len(TAKEN))
    for command, start, end in zip(commands, times, times[1:], strict=False):
        if end > start:
            solved = solve_ivp(rates, (start, end), state, args=(command,), rtol=1e-12, atol=1e-12)
            state = solved.y[:, -1]
    return state[:2]


@pytest.mark.parametrize("dead_times", [[0.0, 0.037], [0.3, 0.25]])
@pytest.mark.parametrize("brakes", [4.0, 7.0])
@pytest.mark.parametrize(("drag", "tolerance"), [(0.0, 1e-9), (0.001, 1e-6)])
def test_the_motion_is_that_of_the_delayed_equations(dead_times, brakes, drag, tolerance):
    keys = {"actual": {"lag": 0.45, "max_brake": brakes, "dead_time": dead_times}}
    if drag:
        pytest.importorskip("casadi")
        keys |= {"dynamics.drag": drag, "vehicles.max_speed": 40}
    *_, plant = driven(keys)
    for state, start, dead_time in zip(plant.truth.states, (0, -50), dead_times, strict=True):
        expected = integrated(0.45, dead_time, brakes / 5.0, drag)
        assert state[:2] - (start, 0.0) == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("true_dead_time", [0.0, 0.22, 0.9])
def test_a_vehicle_is_told_the_commands_that_it_took_and_nothing_of_the_truth(true_dead_time):
    keys = {
        "vehicles.dead_time": 0.2,
        "controller.error_bounds.dead_time": 0.05,
        "actual": {"dead_time": true_dead_time, "max_brake": 3},
    }
    for step, plant in enumerate(driven(keys)):
        assert plant.measurements[1].queued.tolist() == [0.0, 0.0, *TAKEN][step : step + 3]
        assert plant.measurements[1].applied.tolist() == [TAKEN[step]]
    assert plant.unattended_input(1).tolist() == [-5.0]


def test_nothing_is_queued_where_no_dead_time_is_believed():
    assert not any(one.measurements[0].queued.size for one in driven({"actual.dead_time": 0.3}))


@pytest.mark.parametrize("lag", [0.0, 0.1])
@pytest.mark.parametrize("dead_time", [0.04, 0.3, 0.47])
def test_the_speed_limit_holds_and_is_reached(lag, dead_time):
    keys = {"vehicles.max_speed": 21.05, "vehicles.lag": lag, "vehicles.dead_time": dead_time}
    speeds = [plant.truth.states[0, 1] for plant in driven(keys, [2.0] * 40)]
    assert max(speeds) == pytest.approx(21.05, abs=1e-9)


def test_a_range_is_drawn_by_seed_vehicle_and_key():
    def lags(seed, count=200, **more):
        actual = {"lag": {"from": 0.2, "to": 0.4}, **more}
        scenario = scenario_with({"seed": seed, "vehicles.count": count, "actual": actual})
        return [body.lag for body in true_bodies(scenario)]

    assert 0.2 <= min(lags(0)) < 0.21
    assert 0.39 < max(lags(0)) <= 0.4
    assert lags(0) != lags(1)
    assert lags(0, count=3, max_brake={"from": 4, "to": 5}) == lags(0)[:3]


def test_no_belief_and_no_bound_follows_the_truth(tmp_path):
    plain = scenario_with({})
    other = scenario_with({"actual": {"lag": [1, 2], "dead_time": {"from": 0, "to": 1}}})
    assert believed_bodies(other) == believed_bodies(plain)
    assert error_bounds(other) == error_bounds(plain)
    (tmp_path / "stored.yaml").write_text(scenario_text(other))
    assert true_bodies(load_scenario(tmp_path / "stored.yaml")) == true_bodies(other)


@pytest.mark.parametrize(
    ("actual", "message"),
    [
        ({"lag": [1, 2, 3]}, "actual.lag: has 3 entries"),
        ({"lag": {"from": 1}}, "actual.lag: a range must have the keys from and to"),
        ({"lag": {"from": 2, "to": 1}}, "actual.lag: to must be at least from"),
        ({"max_brake": {"from": 0, "to": 1}}, "actual.max_brake.from: must be greater than 0"),
        ({"dead_time": math.inf}, "actual.dead_time: must be"),
    ],
)
def test_bad_values_are_refused_by_name(actual, message):
    with pytest.raises(InputError, match=message):
        scenario_with({"actual": actual})


@pytest.mark.parametrize("name", ["paper", "formation"])
def test_actual_is_refused_with_a_linear_model(name):
    with pytest.raises(InputError, match="actual: "):
        load_scenario(name, {"actual.lag": 0.1})


def test_actual_is_refused_with_the_plant_adapter():
    with pytest.raises(InputError, match="actual: cannot act"):
        require_adaptable(scenario_with({"actual.lag": 0.1}), speed=1.0)
