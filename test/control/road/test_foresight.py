"""The road controllers make up for dead time."""

import numpy as np
import pytest
from helpers import SCENARIOS

from aoi_dmpc_ros import api
from aoi_dmpc_ros.control.road.settings import SPARE_TIME, Settings
from aoi_dmpc_ros.control.road.spacing import Pair, safe_gap
from aoi_dmpc_ros.motion import Body, Errors
from aoi_dmpc_ros.safety.settings import SPARE_GAP

pytestmark = pytest.mark.slow

SPEED = 27.78
SPARE = SPARE_GAP + SPARE_TIME * SPEED
TAP = [{"at": 2.0, "accel": -3.0}, {"at": 4.0, "accel": 0.0}]


def run(keys):
    return api.run(api.load_scenario(SCENARIOS / "dead_time.yaml", keys))


def held_at(front, rear, error=0.0):
    """Return the least gap at 100 km/h on a packet of the last step, by the cars' dead times."""
    cars = [Body(4.0, 0.5, 2.5, 9.0, dead_time=seconds) for seconds in (front, rear)]
    settings = Settings(period=0.1, min_gap=1.0, errors=Errors(dead_time=error))
    return safe_gap(Pair(*cars, settings), SPEED, 1)


@pytest.mark.parametrize(
    ("front", "rear", "error", "extra"),
    [
        (0.0, 0.0, 0.0, 0.0),
        (0.3, 0.3, 0.0, 0.0),
        (0.3, 0.3, 0.05, 0.1),
        (0.15, 0.15, 0.15, 0.3),
        (0.1, 0.35, 0.0, 0.25),
    ],
)
def test_only_what_is_unknown_or_unlike_costs_gap(front, rear, error, extra):
    assert held_at(front, rear, error) == pytest.approx(1.0 + SPEED * (0.1 + extra), abs=1e-6)


@pytest.mark.parametrize(
    ("dead_times", "error"),
    [([0.3, 0.3, 0.3], 0.0), ([0.3, 0.3, 0.3], 0.05), ([0.1, 0.35, 0.28], 0.0), ([0.4, 0, 0], 0.0)],
)
def test_a_cruise_is_calm_at_the_safe_gap(dead_times, error):
    gaps = [held_at(*dead_times[n : n + 2], error) + SPARE for n in range(2)]
    keys = {"vehicles.dead_time": dead_times, "controller.error_bounds.dead_time": error}
    result = run(keys | {"vehicles.gap": max(gaps) + 1.0, "duration": 40.0})
    assert result.gaps[-1, 1:] == pytest.approx(gaps, abs=0.05)
    assert (result.statuses == "ok").all()


@pytest.mark.parametrize("dead_time", [0.3, 0.25, [0.1, 0.33, 0.25]])
@pytest.mark.parametrize("frequency", [0.1, 0.5])
def test_a_wave_does_not_grow(dead_time, frequency):
    leader = {"sine": {"amplitude": 1.0, "frequency": frequency}, "preview": False}
    gap = 5.0 if np.isscalar(dead_time) else 10.5
    result = run({"vehicles.dead_time": dead_time, "vehicles.gap": gap, "leader": leader})
    wave = np.exp(2j * np.pi * frequency * result.time[-100:])
    sizes = np.abs(wave @ result.states[-100:, :, 2])
    assert sizes[0] > 5.0
    assert (sizes[1:] / sizes[:-1]).max() <= 1.001
    assert (result.statuses == "ok").all()


def test_like_cars_answer_a_brake_tap_as_with_no_dead_time_but_later():
    keys = {"leader.events": TAP, "duration": 10.0, "vehicles.gap": held_at(0.0, 0.0) + SPARE}
    late = run(keys).states[3:, :, 1:]
    prompt = run(keys | {"vehicles.dead_time": 0.0}).states[:-3, :, 1:]
    assert late[-1, -1, 0] < SPEED - 5.0
    assert late == pytest.approx(prompt, abs=1e-4)


@pytest.mark.parametrize("dead_time", [0.3, 0.25])
def test_a_brake_tap_does_not_grow_on_the_range_sensor_alone(dead_time):
    keys = {
        "vehicles.dead_time": dead_time,
        "vehicles.gap": 13.0 + SPEED * dead_time,
        "controller.range_sensor": True,
        "network.link": {"success": [0.0]},
        "leader.events": [event | {"at": event["at"] + 28.0} for event in TAP],
        "duration": 38.0,
    }
    result = run(keys)
    peaks = np.abs(result.states[290:, :, 2]).max(axis=0)
    assert peaks[1:].max() <= peaks[0]
    assert (result.statuses[150:300] == "ok").all()


@pytest.mark.parametrize("dead_time", [0.25, 1.0])
def test_the_leader_keeps_to_its_trace_as_well_as_with_no_dead_time(dead_time, tmp_path):
    (tmp_path / "dip.csv").write_text("time [s],speed [m/s]\n0,20\n3,20\n8,10\n12,10\n17,15\n")
    keys = {"leader.trace.file": str(tmp_path / "dip.csv"), "vehicles.speed": 20.0}
    late = run(keys | {"vehicles.dead_time": dead_time, "duration": 22.0})
    prompt = run(keys | {"vehicles.dead_time": 0.0, "duration": 22.0})
    wanted = np.interp(late.time, [0, 3, 8, 12, 17], [20, 20, 10, 10, 15])
    misses = [np.abs(result.states[:, 0, 1] - wanted).max() for result in (late, prompt)]
    assert misses[0] <= misses[1] + 0.01


def test_behind_a_stranger_the_gap_settles_with_no_help_from_the_shield():
    keys = {
        "vehicles.count": 2,
        "vehicles.dead_time": 0.75,
        "vehicles.gap": 85.0,
        "controller.time_gap": 3.0,
        "controller.range_sensor": True,
        "cut_ins": [{"at": 1.0, "ahead_of": 2, "gap": 42.0}],
        "duration": 45.0,
    }
    result = run(keys)
    speeds = result.states[:, 1, 1]
    assert speeds.min() < SPEED - 0.2
    assert speeds.max() < SPEED + 0.1  # Acting on the present speed, it would overshoot by 0.4.
    assert speeds[-1] == pytest.approx(SPEED, abs=0.01)
    assert (result.statuses == "ok").all()
