"""A promise is broken only for a reason, and the vehicle behind comes to know of it."""

import pytest

from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.vehicle import build_vehicle
from aoi_dmpc_ros.simulation.loop import Loop

CARS = {"count": 3, "length": 4.5, "lag": 0.5, "max_accel": 2.5, "max_brake": 9.0, "speed": 25.0}
CONTROLLER = {"kind": "safe_mpc", "promised_brake": 3.0, "range_sensor": True, "horizon": 10}


def scenario(gap=20.0, **keys):
    usual = {"step": 0.1, "vehicles": CARS | {"gap": gap}, "controller": CONTROLLER}
    return Scenario.model_validate(usual | keys)


def statuses(steps):
    return {command.status for step in steps for command in step.commands}


def test_a_late_and_noisy_sensor_sees_no_broken_promise_where_there_is_none():
    pytest.importorskip("casadi")
    keys = {
        "duration": 4.0,
        "leader": {"notice": 1.0},
        "network": {"delay": 0.1},
        "sensors": {"delay": 0.2, "speed": 0.1},
        "dynamics": {"rolling": 0.01, "slopes": [{"position": 0.0, "grade": 0.03}]},
        "cut_ins": [{"at": 100.0, "ahead_of": 1, "gap": 900.0}],
    }
    steps = list(Loop(scenario(gap=30.0, **keys)))
    assert steps[-1].commands[1].promise > 0.0
    assert statuses(steps) <= {"ok", "limited"}


def test_a_stranger_that_draws_out_of_sight_breaks_no_promise():
    keys = {
        "duration": 8.0,
        "leader": {"notice": 1.0},
        "sensors": {"max_range": 60.0},
        "cut_ins": [{"at": 1.0, "ahead_of": 1, "gap": 45.0, "speed": 28.0}],
    }
    steps = list(Loop(scenario(**keys)))
    assert steps[-1].after.stranger_gaps[0] > 60.0
    assert statuses(steps) <= {"ok", "limited"}


@pytest.mark.parametrize("restart", [31, 33])
def test_a_broken_promise_is_noticed_though_its_packet_is_lost_and_its_maker_restarts(restart):
    run = scenario(
        gap=[76.0, 8.0],
        duration=8.0,
        controller=CONTROLLER | {"time_gap": [3.0, 0.28], "horizon": 30},
        network={"outages": [{"start": 3.0, "end": restart / 10.0}]},
        cut_ins=[{"at": 3.0, "ahead_of": 2, "gap": 38.0, "speed": 4.0}],
    )
    loop, steps = Loop(run), []
    loop.vehicles = [build_vehicle(run, number, realtime=True) for number in (1, 2, 3)]
    for step in loop:
        steps.append(step)
        if step.after.step == restart:
            loop.vehicles[1] = build_vehicle(run, 2, realtime=True)
    assert steps[30].commands[1].status == "broken_promise"
    assert "broken_promise" in [step.commands[2].status for step in steps[31:37]]
    assert min(step.after.least_gaps[2] for step in steps) >= 1.0
