"""Robots on board keep min_gap, by the true distance between their bodies, whatever fails."""

import math
from dataclasses import replace

import numpy as np
import pytest
from onboard_trials import MIN_GAP, hostile, lab, lidar, line, narrow_beam

from aoi_dmpc_ros.onboard.messages import Fix
from aoi_dmpc_ros.onboard.stand_ins import StandIn

BEAM = {"range_sensor.type": "range", "range_sensor.x": 0.33}
LIDAR = {"range_sensor.type": "scan", "range_sensor.x": 0.1, "range_sensor.yaw": math.pi}


def pressing(changes=None, **options):
    """Return two robots under way, of which only the shield holds the second back."""
    trial = lab(changes, count=2, **options)
    trial.press_on(trial.members[1])
    trial.run(8.0)
    assert min(trial.speeds()) > 0.8
    assert trial.members[1].computer.status.word == "limited"
    return trial


def kill(member):
    member.computer = None


def freeze(member):
    member.is_frozen = True


@pytest.mark.parametrize("fault", [kill, freeze])
@pytest.mark.parametrize("victim", [0, 1])
def test_when_a_program_dies_and_comes_back(fault, victim):
    trial = pressing(course=line(60.0))
    member = trial.members[victim]
    fault(member)
    trial.run(4.0)
    assert member.robot.speed == 0.0
    member.is_frozen = False
    if member.computer is None:
        trial.boot(member)
    assert min(trial.run(6.0).speeds()) > 0.7
    assert trial.least_gap >= MIN_GAP
    assert "outside_bounds" not in trial.words


def test_when_the_network_is_cut():
    trial = pressing()
    radio, trial.radio = trial.radio, list
    trial.robots[0].is_button_pressed = True
    assert trial.run(5.0).members[1].computer.status.why == "vehicle_1 is silent"
    assert trial.least_gap >= MIN_GAP
    trial.radio = radio
    trial.robots[0].is_button_pressed = False
    assert min(trial.run(4.0).speeds()) > 0.7


def button_and_death(stated_timeout):
    """Return the least gap if the leader stops as its follower dies, whose base holds on for 1 s."""
    trial = pressing({"command_timeout": stated_timeout}, course=line(60.0))
    leader, follower = trial.robots
    follower.build = replace(follower.build, timeout=1.0, hardest_brake=1.5)
    leader.is_button_pressed = True
    kill(trial.members[1])
    return trial.run(3.0).least_gap


def test_when_the_leader_hits_its_button_as_its_follower_dies():
    assert button_and_death(stated_timeout=1.0) >= MIN_GAP


def test_that_case_does_rest_on_the_stated_timeout():
    assert button_and_death(stated_timeout=0.11) < MIN_GAP


def test_when_the_tail_stops_and_the_leader_comes_round():
    trial = lab(count=2)
    trial.press_on(trial.members[0])
    trial.run(5.0)
    trial.robots[1].is_button_pressed = True
    trial.run(24.0)
    assert trial.robots[0].distance > 20.0
    assert MIN_GAP <= trial.least_gap < 1.0


@pytest.mark.parametrize("is_cut", [False, True])
def test_when_the_beam_loses_the_vehicle_ahead_in_a_bend(is_cut):
    trial = lab(count=2, each={2: BEAM})
    readings = []

    def beam(*arguments):
        readings.append(narrow_beam(*arguments))
        return readings[-1]

    trial.fit_sensor(trial.members[1], beam)
    trial.press_on(trial.members[1])
    trial.run(11.0)
    assert readings[20].ranges[0] < 2.0
    assert readings[-1].ranges[0] == math.inf
    assert min(trial.speeds()) > 0.8
    trial.robots[0].is_button_pressed = True
    if is_cut:
        trial.radio = list
    assert trial.run(5.0).least_gap >= MIN_GAP


def test_a_lidar_that_covers_the_bend_carries_a_follower_through_a_cut():
    trial = lab(count=2, each={2: LIDAR})
    trial.fit_sensor(trial.members[1], lidar)
    trial.run(7.0)
    trial.radio = list
    assert min(trial.run(9.0).speeds()) > 0.8
    trial.robots[0].is_button_pressed = True
    assert trial.run(7.0).speeds() == pytest.approx([0.0, 0.0], abs=0.01)
    assert MIN_GAP <= trial.least_gap < 1.5


@pytest.mark.parametrize(("mount", "sensor"), [(BEAM, narrow_beam), (LIDAR, lidar)])
def test_a_box_on_the_path_stops_a_vehicle_and_one_beside_it_does_not(mount, sensor):
    trial = lab(mount, count=1, course=line(30.0))
    robot = trial.robots[0]
    beside, on = (StandIn(robot.build, point, 0.0, None) for point in (2.0 + 0.45j, 5.0 + 0.0j))
    trial.fit_sensor(trial.members[0], sensor, [beside, on])
    trial.run(13.0)
    assert robot.speed < 0.01
    assert MIN_GAP <= robot.gap_to(on) < 1.2
    assert trial.members[0].computer.status.why == "something is in its way"
    on.point += 3j
    assert trial.run(3.0).speeds()[0] > 0.5


@pytest.mark.parametrize(
    ("mount", "sensor", "blind", "why"),
    [
        (BEAM, narrow_beam, lambda ranges: ranges * math.nan, "its range sensor is silent"),
        (LIDAR, lidar, lambda ranges: np.zeros_like(ranges), "its range sensor is silent"),
        (LIDAR, lidar, lambda r: np.where(r < 2.0, math.nan, r), "something is in its way"),
    ],
)
def test_beams_with_no_answer_do_not_clear_the_way(mount, sensor, blind, why):
    trial = lab(mount, count=1, course=line(30.0))
    box = StandIn(trial.robots[0].build, 2.5 + 0.0j, 0.0, None)

    def failing(*arguments):
        scan = sensor(*arguments)
        return scan._replace(ranges=blind(scan.ranges)) if trial.time > 5.0 else scan

    trial.fit_sensor(trial.members[0], failing, [box])
    trial.run(11.0)
    assert trial.members[0].computer.status.why == why
    assert trial.robots[0].gap_to(box) >= MIN_GAP


@pytest.mark.parametrize("seconds", [0.3, 0.7, 10.0])
def test_a_program_that_wakes_before_its_odometry_does_not_drive_off(seconds):
    trial = lab(count=1, course=line(60.0)).run(3.5)
    member = trial.members[0]
    last = member.computer.drive(trial.now(member))
    assert last.accel > 0.3
    member.is_frozen = True
    trial.run(seconds)
    member.is_frozen = member.has_odometry = False
    trial.run(0.02)
    braked = max(last.speed - 1.5 * (seconds - 0.15), 0.0)
    assert member.computer.drive(trial.now(member)).speed <= braked


def test_a_jump_of_the_odometry_is_noticed_and_told_to_the_follower():
    trial = lab(count=2, course=line(60.0)).run(8.0)
    leader, follower = trial.members
    start = follower.computer.listener.newest.start
    true = leader.robot.odometry
    leader.robot.odometry = lambda: Fix(0.0, *true())._replace(point=true()[0] + 1.0)[1:]
    trial.run(0.5)
    assert leader.computer.status.word == "outside_bounds"
    heard = follower.computer.listener.newest
    assert heard.start != start
    assert heard.rear < leader.robot.point.real


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_hostile_trials(seed):
    trial = hostile(seed)
    assert trial.least_gap >= MIN_GAP
    assert "outside_bounds" not in trial.words
    assert min(robot.distance for robot in trial.robots) > 10.0
