"""Computers on board on stand-in robots, with no ROS: set-ups, sensors, and hostile trials."""

import cmath
import math
import random
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from aoi_dmpc_ros.launching.parameters import merged, read_parameter_file
from aoi_dmpc_ros.onboard.messages import Scan
from aoi_dmpc_ros.onboard.pilot import Wish
from aoi_dmpc_ros.onboard.rehearsal import TICK, Member, Rehearsal
from aoi_dmpc_ros.onboard.settings import settings_from
from aoi_dmpc_ros.onboard.sight import cone
from aoi_dmpc_ros.onboard.stand_ins import StandIn, build_of, name_of, parameters_of, stand_ins
from aoi_dmpc_ros.road.course import Course

ROBOT = Path(__file__).resolve().parents[2] / "config" / "onboard" / "robot.yaml"
SHIPPED = merged(read_parameter_file(str(ROBOT)))
MIN_GAP = SHIPPED["controller.min_gap"]


def settings(parameters=SHIPPED):
    given = {name: value for name, value in parameters.items() if value is not None}
    return settings_from(given, ROBOT.parent, "test")


def oval():
    return settings().path.from_file()


def line(length):
    return Course(np.array([[0.0, 0.0], [length, 0.0]]), closed=False, smoothing=0.2)


class Lab(Rehearsal):
    """Keeps the true least distance between any two bodies, and the statuses seen."""

    def __init__(self, members, chance, loss=0.0):
        super().__init__(members, lambda: [] if chance.random() < loss else [0.002], chance)
        self.robots = [member.robot for member in members]
        self.least_gap = math.inf
        self.words = set()
        self.each_tick = []

    def run(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.advance()
            for act in self.each_tick:
                act()
            self.words |= {m.computer.status.word for m in self.members if m.computer}
            self.least_gap = min(self.least_gap, self.gap())
        return self

    def gap(self):
        near = [(a, b) for a, b in combinations(self.robots, 2) if abs(a.point - b.point) < 2.0]
        return min((a.gap_to(b) for a, b in near), default=math.inf)

    def now(self, member):
        return self.time + member.clock

    def speeds(self):
        return [robot.speed for robot in self.robots]

    def press_on(self, member):
        """Let a vehicle wish for full throttle from now on, so that only the shield holds it back."""

        def wish():
            if member.computer:
                member.computer.duties.take_wish(Wish(accel=100.0), self.now(member))

        self.each_tick.append(wish)

    def fit_sensor(self, member, read, others=None):
        """Give a vehicle ten readings a second."""

        def scan():
            if member.computer and round(self.time / TICK) % 5 == 0:
                seen = others or [robot for robot in self.robots if robot is not member.robot]
                reading = read(self.now(member), member.robot, member.own.range_sensor, seen)
                member.computer.take_scan(reading, self.now(member))

        self.each_tick.append(scan)


def lab(changes=None, *, count=3, course=None, loss=0.0, seed=0, each=None, boot=True):
    """Return the shipped robots on a path. ``each`` has further parameters by vehicle."""
    shared = SHIPPED | (changes or {})
    course = course or oval()
    chance = random.Random(seed)
    members = [
        Member(
            name_of(n),
            settings(parameters_of(shared, n, count, course) | (each or {}).get(n, {})),
            course,
            robot,
        )
        for n, robot in enumerate(stand_ins(settings(), count, course, chance), 1)
    ]
    result = Lab(members, chance, loss)
    for member in members if boot else ():
        result.boot(member).duties.listens_until = -math.inf  # No stop is older than the lab.
    return result


def cast(robot, mount, bearings, others):
    """Return how far beams from a sensor get before they meet another robot's side."""
    origin = robot.point + mount.x * cmath.rect(1.0, robot.heading)
    beams = np.exp(1j * (robot.heading + mount.yaw + bearings))
    ranges = np.full(len(beams), np.inf)
    for other in others:
        corners = other.corners()
        for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
            with np.errstate(divide="ignore", invalid="ignore"):
                a, b = (start - origin) / beams, (end - origin) / beams
                share = a.imag / (a.imag - b.imag)
                distance = a.real + share * (b.real - a.real)
            hits = (share >= 0.0) & (share <= 1.0) & (distance > 0.0)
            ranges = np.where(hits, np.minimum(ranges, distance), ranges)
    return ranges


def lidar(stamp, robot, mount, others):
    bearings = np.linspace(-math.pi, math.pi, 360, endpoint=False)
    ranges = cast(robot, mount, bearings, others)
    return Scan(stamp, -math.pi, math.tau / 360, ranges, 0.05, 8.0)


def narrow_beam(stamp, robot, mount, others):
    distance = cast(robot, mount, np.linspace(-0.03, 0.03, 5), others).min()
    return cone(stamp, 0.06, float(distance), 0.02, 8.0)


def _unlike_robot(chance):
    """Return the parameters and the build of a robot whose stated bounds are true."""
    lag = chance.uniform(0.05, 0.2)
    dead_time = TICK * chance.randrange(8)
    brake = chance.uniform(0.8, 2.0)
    hardest = brake * chance.uniform(1.2, 4.0)
    length = chance.uniform(0.3, 0.5)
    timeout = chance.choice([0.3, 0.5, 0.8])
    parameters = {
        "step": chance.choice([0.06, 0.1, 0.2]),
        "command_timeout": timeout,
        "vehicles.length": length,
        "vehicles.width": chance.uniform(0.2, 0.3),
        "vehicles.rear_overhang": length * chance.uniform(0.1, 0.5),
        "vehicles.lag": lag,
        "vehicles.dead_time": dead_time + TICK / 2.0,
        "vehicles.max_brake": brake,
        "vehicles.hardest_brake": chance.choice([hardest, hardest, None]),
        "vehicles.max_speed": chance.uniform(1.2, 2.2),
        "vehicles.max_accel": chance.uniform(0.5, 1.5),
        "path.lateral_accel": 2.0,
    }
    own = settings(SHIPPED | parameters)
    truth = {"speed_lag": lag, "dead_time": dead_time, "hardest_brake": hardest, "timeout": timeout}
    return parameters, replace(build_of(own), **truth)


def hostile(seed, seconds=40.0, changes=None):
    """Return a lab in which unlike robots have pressed on through faults of every kind."""
    chance = random.Random(seed)
    course = oval()
    count = 4
    members = []
    first = chance.uniform(0.0, course.length)
    for n in range(1, count + 1):
        parameters, build = _unlike_robot(chance)
        own = settings(parameters_of(SHIPPED | parameters | (changes or {}), n, count, course))
        robot = StandIn(build, *course.pose(first - n * chance.uniform(2.0, 2.2)), chance)
        members.append(Member(name_of(n), own, course, robot))
    trial = Lab(members, chance)
    loss = chance.choice([0.0, 0.2, 0.5])
    slowest = chance.choice([0.002, 0.05, 0.4])
    cut_until = 0.0

    def radio():
        if trial.time < cut_until:
            return []
        copies = [chance.uniform(0.0, slowest)] if chance.random() > loss else []
        return [*copies, chance.uniform(0.0, 3.0)] if chance.random() < 0.05 else copies

    trial.radio = radio
    for member in chance.sample(members, count):
        trial.boot(member).duties.listens_until = -math.inf
        trial.press_on(member)
        trial.run(chance.uniform(0.0, 0.5))
    while trial.time < seconds:
        trial.run(chance.uniform(2.0, 6.0))
        for one in members:  # Someone puts back a robot that a fault has taken off the path.
            robot = one.robot
            if "off its path" in one.computer.status.why and robot.speed < 1e-3:
                robot.point, robot.heading = course.pose(
                    course.locate(robot.point, robot.heading).place
                )
        member = chance.choice(members)
        fault = chance.choice(["button", "kill", "freeze", "stutter", "cut", "odometry", "both"])
        lasts = chance.uniform(0.1, 4.0)
        if fault == "cut":
            cut_until = trial.time + lasts
        elif fault == "stutter":  # It wakes just often enough to keep its base from timing out.
            for _ in range(5):
                member.is_frozen = True
                trial.run(member.own.command_timeout - 2.0 * TICK)
                member.is_frozen = False
                trial.run(TICK)
        else:
            member.robot.is_button_pressed = fault in ("button", "both")
            member.is_frozen = fault == "freeze"
            member.has_odometry = fault != "odometry"
            if fault == "kill":
                member.computer = None
            if fault == "both":  # The follower dies as late as it can, while it brakes.
                trial.run(chance.uniform(0.0, 0.8))
                members[(members.index(member) + 1) % count].computer = None
            trial.run(lasts)
            member.robot.is_button_pressed = member.is_frozen = False
            member.has_odometry = True
            for dead in [one for one in members if one.computer is None]:
                trial.boot(dead)
    return trial
