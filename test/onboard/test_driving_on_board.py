"""How a vehicle on board starts, steers, slows, obeys and explains itself."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
import yaml
from helpers import called
from onboard_trials import MIN_GAP, SHIPPED, lab, line, oval, settings

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.onboard.computer import Computer
from aoi_dmpc_ros.onboard.messages import Fix
from aoi_dmpc_ros.onboard.pilot import Wish
from aoi_dmpc_ros.road.course import Course


def alone(changes=None, course=None):
    trial = lab(changes, count=1, course=course or line(60.0))
    return trial, trial.members[0].computer, trial.robots[0]


@pytest.mark.slow
def test_the_command_laps_the_oval_and_its_logs_are_read(tmp_path):
    done = called(tmp_path, "robots", "--loss", 0.2, "--duration", 40, "--out", "lab")
    assert done.returncode == 0, done.stderr
    assert float(done.stdout.split("at least ")[1].split()[0]) > 1.0
    assert float(done.stdout.split("bodies was ")[1].split()[0]) > MIN_GAP
    assert (tmp_path / "lab" / "robots.png").stat().st_size > 10_000
    [radio] = tmp_path.glob("lab/vehicle_2-*/radio.csv")
    fitted = called(tmp_path, "fit-link", radio, "--states", 1)
    assert yaml.safe_load(fitted.stdout)["network"]["link"]["success"][0] == pytest.approx(
        0.8, abs=0.05
    )
    assert called(tmp_path, "robots", "--out", "lab").returncode == 2


def test_they_start_in_any_order_on_either_side_of_the_paths_first_point():
    trial = lab(boot=False)
    for robot, place in zip(trial.robots, [1.0, -1.5, -9.0], strict=True):
        robot.point, robot.heading = oval().pose(place)
        robot.point += 0.05j
    for index in (1, 2):
        trial.boot(trial.members[index])
        trial.run(3.5)
    assert trial.members[1].computer.status == ("stopped", "vehicle_1 is not heard")
    trial.boot(trial.members[0])
    assert min(trial.run(9.0).speeds()) > 0.8
    assert trial.least_gap >= MIN_GAP


def test_robots_as_slow_as_a_fifth_of_a_metre_a_second_follow_evenly():
    slow = {
        "cruise_speed": 0.15,
        "vehicles.max_speed": 0.22,
        "controller.error_bounds.speed": 0.015,
    }
    trial = lab(slow, count=2, course=line(20.0)).run(20.0)
    speeds = [trial.run(0.2).speeds()[1] for _ in range(25)]
    assert speeds == pytest.approx([0.15] * 25, abs=0.03)


def test_leader_and_follower_slow_for_bends_and_keep_to_the_line():
    fast = {"cruise_speed": 2.0, "vehicles.max_speed": 2.5, "path.lateral_accel": 0.6}
    trial = lab(fast | {"vehicles.max_accel": 1.6}, count=2)
    course = trial.members[0].course
    rows = []
    for _ in range(200):
        for robot in trial.run(0.1).robots:
            offset = course.locate(robot.point, robot.heading).offset
            rows.append((robot.speed, robot.speed**2 * abs(robot.curvature), abs(offset)))
    speed, sideways, offset = np.max(rows, axis=0)
    assert speed > 1.6
    assert 0.5 < sideways < 0.6 * 1.15
    assert offset < 0.04


def test_it_stops_at_the_end_of_an_open_path():
    trial, computer, robot = alone(course=line(5.0))
    trial.run(14.0)
    assert robot.speed < 1e-3
    assert 4.3 < robot.point.real <= 5.0
    assert computer.status.why == "it is at the end of its path"


def test_off_its_path_it_stops_says_why_and_goes_on_once_put_back():
    trial, computer, robot = alone()
    trial.run(5.0)
    robot.point += 0.5j
    trial.run(2.0)
    assert robot.speed < 1e-3
    assert computer.status.why.startswith("it is off its path")
    robot.point, robot.heading = 1.0 + 0.0j, 0.0
    assert trial.run(1.9).speeds() == pytest.approx([0.0], abs=1e-3)
    assert trial.run(3.0).speeds()[0] > 0.7
    assert "outside_bounds" not in trial.words


@pytest.mark.parametrize("fault", ["silent", "frozen stamp", "growing delay", "not a number"])
def test_stale_odometry_stops_it(fault):
    trial, computer, robot = alone()
    member = trial.members[0]
    trial.run(5.0)
    member.has_odometry = False
    then = trial.now(member)

    def feed():
        now = trial.now(member)
        fix = Fix(now, *robot.odometry())
        faulty = {
            "frozen stamp": fix._replace(stamp=then),
            "growing delay": fix._replace(stamp=(then + now) / 2.0),
            "not a number": fix._replace(speed=math.nan),
        }
        if fault in faulty:
            computer.take_fix(faulty[fault], now)

    trial.each_tick.append(feed)
    assert trial.run(2.0).speeds()[0] < 0.01
    assert computer.status == ("stopped", "its odometry is stale")
    trial.each_tick.clear()
    member.has_odometry = True
    assert trial.run(3.0).speeds()[0] > 0.7


@pytest.mark.parametrize(
    "stamp", [lambda now: now - 0.25, lambda now: now + 3600.0, lambda now: 0.0]
)
def test_the_odometrys_clock_may_be_set_otherwise(stamp):
    trial, computer, robot = alone()
    member = trial.members[0]
    member.has_odometry = False

    def feed():
        computer.take_fix(Fix(stamp(trial.now(member)), *robot.odometry()), trial.now(member))

    trial.each_tick.append(feed)
    assert trial.run(7.0).speeds() == pytest.approx([1.0], abs=0.03)


def test_a_slow_speed_loop_reaches_the_speed_and_a_held_robot_does_not_wind_up():
    trial, computer, robot = alone({"vehicles.lag": 0.3})
    robot.build = replace(robot.build, speed_lag=0.3)
    assert trial.run(8.0).speeds() == pytest.approx([1.0], abs=0.03)
    robot.is_button_pressed = True
    trial.run(10.0)
    assert computer.drive(trial.now(trial.members[0])).speed < 0.4


def test_a_base_that_takes_accelerations_downhill_keeps_its_steering():
    trial, _, robot = alone(course=oval())
    speed = 0.0

    def command(drive):
        nonlocal speed
        speed = max(speed + 0.02 * (drive.accel + 0.08), 0.0)
        robot.twist(speed, speed * drive.curvature if drive.speed else 0.0)

    robot.command = command
    assert trial.run(30.0).speeds() == pytest.approx([1.0], abs=0.1)


def test_it_moves_only_while_active_and_then_leaves_the_base_alone():
    trial, computer, robot = alone()
    member = trial.members[0]
    trial.run(6.0)
    computer.deactivate()
    assert 0.0 < trial.run(0.4).speeds()[0] < 0.9
    trial.run(1.5)
    assert robot.speed < 1e-3
    assert computer.drive(trial.now(member)) is None
    robot.point -= 2.0  # It is carried back.
    trial.run(1.0)
    computer.activate()
    assert trial.run(3.0).speeds()[0] > 0.7
    assert "outside_bounds" not in trial.words


@pytest.mark.parametrize(("wish", "speed"), [(Wish(speed=0.6), 0.6), (Wish(accel=0.1), 0.4)])
def test_a_wish_replaces_the_controller_and_times_out(wish, speed):
    trial, computer, robot = alone()
    member = trial.members[0]
    trial.each_tick.append(lambda: computer.duties.take_wish(wish, trial.now(member)))
    assert trial.run(6.5).speeds() == pytest.approx([speed], abs=0.04)
    wish = Wish(speed=math.nan)
    trial.run(3.0)
    assert robot.speed < 1e-3
    assert computer.status == ("stopped", "its wish has timed out")


def test_a_stop_that_one_hears_holds_for_all_through_losses_and_restarts():
    trial = lab(course=line(60.0), loss=0.3).run(7.0)
    trial.members[2].computer.duties.orders.stop()
    assert max(trial.run(3.0).speeds()) < 0.01
    driven = [robot.distance for robot in trial.robots]
    for member in reversed(trial.members):
        trial.boot(member)
        trial.run(2.5)
    assert [robot.distance for robot in trial.robots] == pytest.approx(driven, abs=0.01)
    trial.members[1].computer.duties.orders.release()
    assert min(trial.run(7.0).speeds()) > 0.3


def test_vehicles_that_restart_under_a_stop_wait_for_a_slow_discovery():
    trial = lab(course=line(60.0))
    keeper = trial.members[2]
    keeper.computer.duties.orders.stop()
    keeper.is_frozen = True
    trial.boot(trial.members[0])
    trial.boot(trial.members[1])
    trial.run(5.0)
    keeper.is_frozen = False
    trial.run(3.0)
    assert trial.robots[0].distance == 0.0


def test_after_a_stop_it_moves_off_only_on_a_fresh_packet():
    trial = lab(count=2, course=line(60.0))
    leader, follower = trial.members
    leader.robot.point += 10.0
    trial.run(1.0)
    follower.computer.duties.orders.stop()
    leader.computer = None
    trial.run(2.0)
    follower.computer.duties.orders.release()
    assert trial.run(3.0).robots[1].distance == 0.0
    assert follower.computer.status.why == "vehicle_1 is not heard"


def test_it_does_not_start_where_its_path_passes_twice():
    bend = 2.0 * np.exp(1j * np.linspace(-math.pi / 2.0, math.pi / 2.0, 30))
    loop = np.concatenate([[0.0], 10.0 + 2j + bend, 2j - bend])
    both = np.append(loop, loop.conj())
    trial, computer, robot = alone(
        course=Course(np.c_[both.real, both.imag], closed=True, smoothing=0.2)
    )
    robot.point, robot.heading = 3.0 + 0.0j, 0.0
    assert "passes here twice" in trial.run(0.2).members[0].computer.status.why
    robot.point, robot.heading = 3.0 + 4.0j, math.pi
    trial.run(15.0)
    assert robot.point.imag == pytest.approx(0.0, abs=0.05)
    assert computer.status == ("ok", "")


def test_on_a_closed_path_a_leader_must_name_the_tail():
    trial = lab(count=2, each={1: {"follows": ""}}).run(4.0)
    assert "set follows to the tail" in trial.members[0].computer.status.why
    assert trial.robots[0].distance == 0.0


def test_a_predecessor_on_another_path_is_not_followed():
    trial = lab(count=2, course=line(30.0), boot=False)
    trial.members[0].course = Course(
        np.array([[-5.0, 0.0], [30.0, 0.0]]), closed=False, smoothing=0.2
    )
    for member in trial.members:
        trial.boot(member)
    assert "vehicle_1 is on another path" in trial.run(7.0).members[1].computer.status.why
    assert trial.robots[1].distance == 0.0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"vehicles.lenght": 1.0}, "the nearest is vehicles.length"),
        ({"controller.error_bounds.position": None}, "error_bounds.position: is required"),
        ({"vehicles.hardest_brake": 1.0}, "must be at least vehicles.max_brake"),
        ({"command_timeout": 0.1}, "must exceed step"),
        ({"follows": "vehicle 1"}, "follows"),
        ({"path": 3}, "both as a value and as a section"),
        ({"controller.error_bounds.model": 1.49}, "must be below vehicles.max_brake"),
        ({"controller.error_bounds.speed": 1.3}, "leaves nothing of vehicles.max_speed"),
        ({"vehicles.length": 2.5}, "bends with a radius of 2 m"),
    ],
)
def test_bad_settings_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        Computer(settings(SHIPPED | changes), "a", 0.0, chance=random.Random(0)).follow(oval())
