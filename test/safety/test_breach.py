"""The shield alone, on measurements and packets that contradict each other by a known amount."""

from dataclasses import replace

import numpy as np
import pytest
from fault_trials import JUMP_AT, trial
from helpers import simulate

from aoi_dmpc_ros.motion import Body, Errors
from aoi_dmpc_ros.safety.settings import Neighbour, ShieldSettings
from aoi_dmpc_ros.safety.shield import Shield
from aoi_dmpc_ros.signals import Measurement, Packet, Plan

PERIOD, SPEED, GAP = 0.1, 20.0, 30.0
CAR = Body(length=4.0, lag=0.5, max_accel=2.0, max_brake=8.0)
ERRORS = Errors(position=0.1, range=0.2)


def drive(own=(0.0, 0.0, 0.0), theirs=0.0, sensed=0.0, since=10, delay=0, late=1, gap=GAP):
    """Cruise for 20 steps. From one step on, the own state, the packets and the range are off."""
    settings = ShieldSettings(PERIOD, 1.0, ERRORS, range_sensor=True, sensor_delay=delay)
    front = Neighbour(CAR, (gap + CAR.length, SPEED, 0.0), promised_steps=0.0)
    shield, plans = Shield(CAR, {1: front}, settings), []
    for step in range(20):
        if (sent := step - late) >= 0:
            position = gap + CAR.length + SPEED * PERIOD * sent + (theirs if sent >= since else 0.0)
            state = np.array([position, SPEED, 0.0])
            shield.receive(Packet(1, sent, state, np.zeros((5, 1)), np.zeros((0, 0))))
        state = np.array([SPEED * PERIOD * step, SPEED, 0.0])
        seen = Measurement(step, state, ahead=1, range=gap, range_rate=0.0, applied=np.zeros(1))
        shield.observe(
            replace(seen, state=state + own, range=gap + sensed) if step >= since else seen
        )
        plans.append(shield.filter(Plan(np.zeros((5, 1)))))
    return plans, settings.errors


def breaches(plans):
    return [(step, *plan.breach) for step, plan in enumerate(plans) if plan.breach]


@pytest.mark.parametrize("late", [1, 6])
def test_errors_within_the_bounds_and_late_packets_raise_nothing(late):
    plans, errors = drive(own=(0.1, 0.0, 0.0), theirs=-0.1, sensed=0.2, late=late)
    assert {plan.status for plan in plans} == {"ok"}
    assert errors == ERRORS


@pytest.mark.parametrize("jump", [1.0, -1.0])
def test_a_jump_of_the_own_position_is_covered_from_both_sides(jump):
    plans, errors = drive(own=(jump, 0.0, 0.0))
    assert breaches(plans) == [(10, "position", 0, pytest.approx(0.8))]
    assert errors.position == pytest.approx(1.1)
    assert [plan.status for plan in plans] == ["ok"] * 10 + ["outside_bounds"] * 10


@pytest.mark.parametrize("jump", [1.0, -1.0])
def test_a_jump_in_the_packets_is_laid_at_their_senders_door(jump):
    plans, _ = drive(theirs=jump)
    assert breaches(plans) == [(11, "position", 1, pytest.approx(0.8))]


@pytest.mark.parametrize(("delay", "late"), [(0, 1), (3, 1), (0, 4)])
@pytest.mark.parametrize("offset", [2.0, -2.0])
def test_a_steady_offset_shows_against_the_range_sensor(offset, delay, late):
    plans, _ = drive(theirs=offset, since=0, delay=delay, late=late)
    assert breaches(plans) == [(max(delay, late), "range", 1, pytest.approx(1.6))]


def test_a_change_of_speed_that_no_command_explains_widens_the_models_error():
    plans, errors = drive(own=(0.0, 0.05, 0.0))
    assert breaches(plans)[0] == (10, "speed", 0, pytest.approx(0.05))
    assert errors.model == pytest.approx(0.05 / PERIOD)


def test_it_takes_no_room_from_a_packet_that_has_jumped_forwards():
    assert drive(gap=3.5)[0][-1].inputs[0, 0] == 0.0
    assert drive(gap=3.5, theirs=3.0)[0][-1].inputs[0, 0] < 0.0


@pytest.mark.parametrize("dead_time", [0.3, 0.4, 0.5, 0.8, 0.9])
def test_whole_steps_of_dead_time_and_no_lag_raise_nothing(dead_time):
    keys = {"duration": 3.0, "network.link.success": [0.5], "vehicles.count": 3}
    _, metrics = simulate(
        "speed_wave", keys | {"vehicles.lag": 0.0, "vehicles.dead_time": dead_time}
    )
    assert metrics["outside_bounds"] == 0


def test_once_the_sensor_has_contradicted_the_radio_no_packet_gives_room():
    """At 9 m, a packet would let the vehicle cruise even under the widened bounds. This sensor does not."""
    assert drive(gap=9.0, delay=5)[0][-1].inputs[0, 0] == 0.0
    plans, errors = drive(gap=9.0, delay=5, theirs=0.5, since=0)
    assert [breach[:2] for breach in breaches(plans)] == [(5, "range")]
    assert errors.position < 1.0
    assert plans[-1].inputs[0, 0] < 0.0


@pytest.mark.slow
def test_positions_that_drift_apart_do_not_cost_the_gap():
    assert trial("All positions drift by up to 2 m", seed=2, waves=False).least_gap >= 1.0


@pytest.mark.slow
def test_in_a_platoon_a_jump_is_noticed_at_once_and_the_gap_outlasts_a_stop():
    outcome = trial("Vehicle 2's position jumps 5 m back", seed=0, waves=False)
    assert outcome.noticed_at == JUMP_AT
    assert outcome.least_gap >= 1.0
