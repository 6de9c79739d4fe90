"""What the shields notice of robots that report by odometry, and what they cannot."""

import math
from pathlib import Path

import pytest

from aoi_dmpc_ros.metrics.summary import Metrics
from aoi_dmpc_ros.plant.observed import Observed
from aoi_dmpc_ros.reckoning import Reading
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.simulation.assembly.bounds import unset_bounds
from aoi_dmpc_ros.simulation.assembly.vehicle import build_vehicle
from aoi_dmpc_ros.simulation.assembly.world import believed_bodies, build_plant
from aoi_dmpc_ros.simulation.loop import Loop

ROBOTS = Path(__file__).resolve().parents[2] / "examples" / "robots.yaml"
STARTS = {1: 0.0, 2: -1.2, 3: -2.4}


def run(faulty=0, fault=None, keys=None):
    """Return the summary of a run as the adapter makes it, in which one robot's odometry is changed."""
    scenario = load_scenario(ROBOTS, keys)
    robots = build_plant(scenario)
    observed = Observed(believed_bodies(scenario), scenario.step)
    loop = Loop(scenario)
    loop.plant = build_plant(scenario, observed)
    loop.vehicles = [build_vehicle(scenario, number, realtime=True) for number in STARTS]
    metrics = Metrics(scenario)
    for count in range(loop.steps):
        for index, (position, speed, _) in enumerate(robots.truth.states.tolist()):
            reading = Reading(count * scenario.step, position, speed)
            observed.readings[index] = fault(reading) if index + 1 == faulty else reading
        step = loop.step()
        robots.advance(step.commands)
        metrics.add(step)
    return metrics.summary()


def first_found(summary, vehicle):
    """Return the earliest breach, which the faulty vehicle must have noticed of itself."""
    first = summary["breaches"][0]
    assert first["vehicle"] == vehicle
    assert vehicle in first["noticed_by"]
    assert summary["outside_bounds"] > 0
    return first


def turned(vehicle, degrees):
    start, share = STARTS[vehicle], math.cos(math.radians(degrees))
    return lambda one: one._replace(position=start + share * (one.position - start))


def slow_clock(seconds):
    return lambda one: one._replace(time=one.time - seconds)


@pytest.mark.parametrize("dead_time", [0.0, 0.15])
def test_sound_robots_raise_no_alarm(dead_time):
    summary = run(keys={"vehicles.dead_time": dead_time})
    assert summary["leader_distance"] > 3.0
    assert summary["outside_bounds"] == 0


@pytest.mark.parametrize("vehicle", [1, 3])
@pytest.mark.parametrize("metres", [-0.15, 0.15])
def test_a_jump_is_noticed_at_once(vehicle, metres):
    def jump(one):
        return one._replace(position=one.position + metres) if one.time >= 3.0 else one

    first = first_found(run(vehicle, jump, {"duration": 4}), vehicle)
    assert (first["quantity"], first["time"]) == ("position", 3.1)


@pytest.mark.parametrize("vehicle", [1, 3])
def test_a_turned_frame_is_noticed_under_way(vehicle):
    first = first_found(run(vehicle, turned(vehicle, 45.0), {"duration": 6}), vehicle)
    assert first["quantity"] == "position"


def test_a_frame_that_is_turned_by_less_than_the_speed_bound_explains_is_not_noticed():
    assert run(1, turned(1, 15.0))["outside_bounds"] == 0


@pytest.mark.parametrize("vehicle", [1, 3])
@pytest.mark.parametrize("seconds", [-0.25, 0.25])
def test_a_wrong_clock_is_noticed_but_late(vehicle, seconds):
    assert first_found(run(vehicle, slow_clock(seconds)), vehicle)["time"] > 4.0


def test_a_clock_that_is_a_little_wrong_is_not_noticed():
    assert run(1, slow_clock(0.1))["outside_bounds"] == 0


@pytest.mark.parametrize("vehicle", [1, 3])
def test_a_clock_that_is_set_under_way_is_noticed_at_once(vehicle):
    def reset(one):
        return slow_clock(-0.2)(one) if one.time >= 6.0 else one

    assert first_found(run(vehicle, reset, {"duration": 7}), vehicle)["time"] == 6.1


@pytest.mark.parametrize("vehicle", [1, 3])
def test_a_vehicle_that_does_not_move_is_noticed(vehicle):
    def stuck(one):
        return Reading(one.time, STARTS[vehicle], 0.0)

    assert first_found(run(vehicle, stuck, {"duration": 6}), vehicle)["quantity"] == "speed"


def test_bounds_of_0_are_named():
    keys = {"controller.error_bounds": {"speed": 0.1}}
    assert unset_bounds(load_scenario(ROBOTS)) == []
    assert unset_bounds(load_scenario(ROBOTS, keys)) == [
        "controller.error_bounds.position",
        "controller.error_bounds.model",
    ]
