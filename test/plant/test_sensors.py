"""Errors drift within their bounds, and positions jump."""

import math

import numpy as np
import pytest
from helpers import simulate
from scipy.stats import kstest

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.motion import Errors
from aoi_dmpc_ros.plant.sensors import Sensors
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.signals import Command
from aoi_dmpc_ros.simulation.assembly.bounds import error_bounds
from aoi_dmpc_ros.simulation.assembly.world import build_plant


def position_errors(correlation_time, steps=31, count=4000):
    sensors = Sensors(
        Errors(position=2.0),
        [False] * count,
        seed=1,
        delay=0,
        max_range=math.inf,
        correlation_time=correlation_time,
    )
    at_rest = np.zeros((count, 3)), np.full(count, -1), np.zeros(count)
    return np.array([sensors.read(*at_rest, 0.1)[:, 0] for _ in range(steps)])


@pytest.mark.parametrize("correlation_time", [0.5, 3.0])
def test_drifting_errors_stay_uniform_and_forget_in_the_correlation_time(correlation_time):
    errors = position_errors(correlation_time)
    assert np.abs(errors).max() <= 2.0
    assert kstest(errors[0], "uniform", (-2.0, 4.0)).statistic < 0.03
    assert kstest(errors[-1], "uniform", (-2.0, 4.0)).statistic < 0.03
    correlation = np.corrcoef(errors[0], errors[round(correlation_time / 0.1)])[0, 1]
    # Spearman's correlation of two normal variables whose own is 1 / e.
    assert correlation == pytest.approx(6.0 / math.pi * math.asin(0.5 / math.e), abs=0.04)


def offsets(seed, jumps):
    """Return each vehicle's measured position less its true one, for steps 0 to 4."""
    keys = {"seed": seed, "step": 0.1, "vehicles.count": 3, "sensors.jumps": jumps}
    plant, found = build_plant(load_scenario("speed_wave", keys)), []
    for step in range(5):
        found.append([one.state[0] for one in plant.measurements] - plant.truth.states[:, 0])
        plant.advance([Command(step, np.zeros(1), "ok", 0.0, None, None)] * 3)
    return np.array(found)


def test_jumps_last_and_add_up():
    found = offsets(0, [{"at": 0.3, "vehicle": 2, "by": -3}, {"at": 0.1, "vehicle": 2, "by": 1}])
    assert found[:, 1] == pytest.approx([0.0, 1.0, 1.0, -2.0, -2.0])
    assert not found[:, [0, 2]].any()


def test_the_seed_draws_each_jump_from_its_range():
    jumps = [{"at": 0, "vehicle": n, "by": {"from": 1, "to": 2}} for n in (1, 2)]
    drawn = {round(by, 9) for seed in range(3) for by in offsets(seed, jumps)[-1, :2]}
    assert len(drawn) == 6
    assert 1.0 <= min(drawn) <= max(drawn) <= 2.0


def test_default_bounds_cover_drift_but_no_jump():
    sensors = {"position": 0.3, "speed": 0.1, "correlation_time": 2}
    keys = {"duration": 4, "vehicles.count": 3, "vehicles.gap": 30, "sensors": sensors}
    assert simulate("speed_wave", keys)[1]["outside_bounds"] == 0
    keys["sensors.jumps"] = [{"at": 1, "vehicle": 1, "by": 2}]
    assert error_bounds(load_scenario("speed_wave", keys)).position == 0.3


@pytest.mark.parametrize(
    ("jump", "message"),
    [
        ({"vehicle": 99}, r"sensors.jumps\[0\].vehicle: must be at most"),
        ({"by": [1, 2]}, r"sensors.jumps\[0\].by: must be a valid number"),
        ({"by": {"to": 2}}, r"sensors.jumps\[0\].by: a range must have"),
    ],
)
def test_bad_jumps_are_refused_by_name(jump, message):
    with pytest.raises(InputError, match=message):
        load_scenario("speed_wave", {"sensors.jumps": [{"at": 1, "vehicle": 1, "by": 1} | jump]})
