"""The shield alone, around wishes that are written here, against closed forms."""

import math

import numpy as np
import pytest

from aoi_dmpc_ros.motion import Body, Errors
from aoi_dmpc_ros.safety.settings import Neighbour, ShieldSettings
from aoi_dmpc_ros.safety.shield import Shield
from aoi_dmpc_ros.signals import Measurement, Packet, Plan

PERIOD, MIN_GAP, SPEED, BRAKE = 0.1, 1.0, 20.0, 8.0
CAR = Body(length=4.0, lag=0.0, max_accel=2.0, max_brake=BRAKE)
STOP = SPEED**2 / (2.0 * BRAKE)
"""Metres that a car with no lag needs to stop."""
AMONG_STRANGERS = {"range_sensor": True, "stranger_brake": BRAKE}


def shield_at(gap, promised_steps=0.0, **settings):
    """Return the shield of a car at 0, behind vehicle 1. Both drive at ``SPEED``."""
    front = Neighbour(CAR, (gap + CAR.length, SPEED, 0.0), promised_steps=0.0)
    given = ShieldSettings(PERIOD, MIN_GAP, Errors(), **settings)
    return Shield(CAR, {1: front}, given, promised_steps)


def cruising(step, **fields):
    state = np.array([SPEED * PERIOD * step, SPEED, 0.0])
    return Measurement(step, state, applied=np.zeros(1), **({"ahead": 1} | fields))


def filtered(shield, measurement, wish=0.0):
    shield.observe(measurement)
    return shield.filter(Plan(np.full((5, 1), wish)))


def packet(step, gap, **fields):
    state = np.array([gap + CAR.length + SPEED * PERIOD * step, SPEED, 0.0])
    return Packet(1, step, state, np.zeros((5, 1)), np.zeros((0, 0)), **fields)


def way_to_stop(command):
    """Return the metres of a step under a command, and of full braking after it."""
    return (
        SPEED * PERIOD + command * PERIOD**2 / 2.0 + (SPEED + command * PERIOD) ** 2 / (2 * BRAKE)
    )


def test_a_safe_wish_passes_unchanged():
    plan = filtered(shield_at(gap=10.0), cruising(0), wish=1.5)
    assert plan.status == "ok"
    assert (plan.inputs == 1.5).all()


@pytest.mark.parametrize("gap", [1.1, 2.0, 3.0, 3.4])
def test_an_unsafe_wish_is_cut_to_the_edge_of_safety(gap):
    wish = Plan(np.full((5, 1), 2.0))
    shield = shield_at(gap)
    shield.observe(cruising(0))
    plan = shield.filter(wish)
    assert plan.status == "limited"
    assert 0.0 < gap + STOP - way_to_stop(plan.inputs[0, 0]) - MIN_GAP < 0.003
    assert (wish.inputs == 2.0).all(), "the controller's own plan must stay as it was"


@pytest.mark.parametrize(("gap", "is_refused"), [(0.99, True), (1.01, False)])
def test_like_cars_may_start_at_min_gap(gap, is_refused):
    shield = shield_at(gap)
    shield.observe(cruising(0))
    assert (shield.unsafe_start() is not None) == is_refused


@pytest.mark.parametrize("age", [1, 4, 9])
def test_each_step_of_a_packets_age_costs_a_step_of_way(age):
    for spare, status in [(0.01, "ok"), (-0.01, "limited")]:
        gap = MIN_GAP + SPEED * PERIOD * age + spare
        shield = shield_at(gap)
        shield.receive(packet(0, gap))
        assert filtered(shield, cruising(age)).status == status


@pytest.mark.parametrize(("spare", "status"), [(0.01, "ok"), (-0.01, "limited")])
def test_an_unheard_predecessor_may_stand_just_ahead_of_the_stranger_that_hides_it(spare, status):
    shield = shield_at(gap=60.0, **AMONG_STRANGERS)
    gap = MIN_GAP + SPEED * PERIOD + STOP + spare
    assert filtered(shield, cruising(100, stranger=1, range=gap, range_rate=0.0)).status == status


def test_a_heard_predecessor_costs_nothing_behind_a_stranger():
    shield = shield_at(gap=60.0, **AMONG_STRANGERS)
    shield.receive(packet(99, gap=60.0))
    gap = MIN_GAP + SPEED * PERIOD + 0.01
    assert filtered(shield, cruising(100, stranger=1, range=gap, range_rate=0.0)).status == "ok"


def test_with_no_safe_plan_it_breaks_its_promise_once_and_then_says_recovery():
    shield = shield_at(gap=60.0, promised_steps=10.0, promised_brake=2.0, **AMONG_STRANGERS)
    assert filtered(shield, cruising(0, range=60.0, range_rate=0.0)).promised_path is not None
    plans = [
        filtered(shield, cruising(step, stranger=1, range=12.0 - 2.0 * step, range_rate=-SPEED))
        for step in (1, 2, 3)
    ]
    assert [plan.status for plan in plans] == ["broken_promise", "recovery", "recovery"]
    assert [plan.inputs[0, 0] for plan in plans] == [-BRAKE] * 3


def test_a_stranger_that_stops_dead_ends_the_claim_of_safety():
    shield = shield_at(gap=60.0, **AMONG_STRANGERS)
    assert filtered(shield, cruising(0, stranger=1, range=10.0, range_rate=0.0)).status == "ok"
    crashed = cruising(1, stranger=1, range=9.0, range_rate=-SPEED)
    assert filtered(shield, crashed).status == "recovery"


def test_after_a_restart_it_claims_nothing_until_a_plan_has_passed():
    shield = shield_at(gap=10.0, exact_inputs=False)
    assert filtered(shield, cruising(50)).status == "recovery"
    shield.receive(packet(50, gap=10.0))
    assert filtered(shield, cruising(51)).status == "ok"


def test_a_restarted_leader_takes_no_reading_for_no_free_road():
    settings = ShieldSettings(PERIOD, MIN_GAP, Errors(), sensor_delay=2, **AMONG_STRANGERS)
    shield = Shield(CAR, {}, settings)
    plans = [
        filtered(shield, cruising(step, ahead=0, stranger=1, range=50.0, range_rate=0.0))
        for step in (50, 51, 52)
    ]
    assert [plan.status for plan in plans] == ["recovery", "recovery", "ok"]
    assert plans[0].inputs[0, 0] == -BRAKE


@pytest.mark.parametrize(("spare", "status"), [(0.01, "ok"), (-0.01, "limited")])
def test_a_leader_can_stop_within_its_sight(spare, status):
    sight = MIN_GAP + SPEED * PERIOD + STOP + spare
    settings = ShieldSettings(PERIOD, MIN_GAP, Errors(), max_range=sight, **AMONG_STRANGERS)
    assert (
        filtered(Shield(CAR, {}, settings), cruising(0, ahead=0, range=math.nan)).status == status
    )
