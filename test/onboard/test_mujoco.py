"""Three unlike cars, driven by torque in MuJoCo, are calibrated, lap the oval and stop in an emergency.

The engine has tyres that slip, weight that shifts and wheels that spin up. It also measures the gaps.
"""

import cmath
import math
import random
from collections import deque
from itertools import combinations

import numpy as np
import pytest
import yaml
from helpers import called
from onboard_trials import MIN_GAP, SHIPPED, oval, settings

from aoi_dmpc_ros.onboard.logs import Logs
from aoi_dmpc_ros.onboard.pilot import Wish
from aoi_dmpc_ros.onboard.rehearsal import TICK, Member, Rehearsal
from aoi_dmpc_ros.onboard.stand_ins import name_of, parameters_of

pytestmark = [pytest.mark.engines, pytest.mark.slow]

PHYSICS_STEP = 0.004
WHEELBASE, RADIUS, TRACK = 0.26, 0.05, 0.2
CARS = [(3.0, 0.08, 1), (3.4, 0.2, 3), (3.2, 0.14, 5)]
"""The chassis' mass in kg, the motor's lag in s, and the dead time in ticks."""
NOMINAL_MASS = 4.3
"""What every car's motor controller takes itself to weigh, with the wheels' inertia."""


def wheel(name, x, y, steers):
    steering = f'<joint name="{name}_turn" axis="0 0 1" damping="0.05" armature="0.002"/>'
    return f"""<body pos="{x} {y} 0">{steering if steers else ""}
      <joint name="{name}" axis="0 1 0" damping="0.00005" armature="0.0001" frictionloss="0.001"
             solreffriction="0.008 1" solimpfriction="0.999 0.9999 0.001"/>
      <geom type="sphere" size="{RADIUS}" mass="0.15" contype="1" conaffinity="2"/></body>"""


def world(poses):
    bodies = actuators = ""
    for n, ((point, heading), (mass, _, _)) in enumerate(zip(poses, CARS, strict=True)):
        wheels = "".join(
            wheel(f"{axle}{side}{n}", x, y, steers=axle == "f")
            for axle, x in (("f", WHEELBASE), ("r", 0.0))
            for side, y in (("l", TRACK / 2), ("r", -TRACK / 2))
        )
        bodies += f"""<body name="car{n}" pos="{point.real} {point.imag} {RADIUS}" euler="0 0 {heading}">
          <freejoint name="car{n}"/>{wheels}
          <geom name="car{n}" type="box" pos="0.13 0 0.02" size="0.2 0.12 0.03" mass="{mass}"
                contype="4" conaffinity="4"/></body>"""
        for side in "lr":
            actuators += f'<position name="f{side}{n}_turn" joint="f{side}{n}_turn" kp="1"/>'
            actuators += f'<motor name="r{side}{n}" joint="r{side}{n}"/>'
    return f"""<mujoco><compiler angle="radian"/>
      <option timestep="{PHYSICS_STEP}" integrator="implicitfast" cone="elliptic" impratio="5"/>
      <default><geom friction="0.8"/></default>
      <worldbody><geom type="plane" size="0 0 1" contype="2" conaffinity="1"/>{bodies}</worldbody>
      <actuator>{actuators}</actuator></mujoco>"""


class Car:
    """Its motor drives the rear wheels, and its brakes rub on all four. It takes ``cmd_accel``."""

    def __init__(self, engine, number, noise):
        self.engine = engine
        self.number = number
        self.noise = noise
        _, self.lag, ticks = CARS[number]
        self.on_its_way = deque([(-1.5, 0.0)] * ticks)
        self.commanded = -1.5, 0.0
        self.push = 0.0
        self.is_button_pressed = False
        self.distance = 0.0

    def truth(self):
        joint = self.engine.data.joint(f"car{self.number}")
        x, y, _, w, _, _, z = joint.qpos.tolist()
        heading = 2.0 * math.atan2(z, w)
        return complex(x, y), heading, (complex(*joint.qvel[:2]) * cmath.rect(1.0, -heading)).real

    def odometry(self):
        point, heading, speed = self.truth()
        error = self.noise.uniform
        point += cmath.rect(error(0.0, 0.005), error(0.0, math.tau))
        return point, heading + error(-0.005, 0.005), speed + error(-0.01, 0.01)

    def command(self, drive):
        self.commanded = drive.accel, drive.curvature

    def advance(self, seconds):
        self.on_its_way.append(self.commanded)
        accel, curvature = self.on_its_way.popleft()
        self.push += (accel - self.push) * -math.expm1(-seconds / self.lag)
        torque = NOMINAL_MASS * RADIUS * (-30.0 if self.is_button_pressed else self.push)
        model, data, n = self.engine.model, self.engine.data, self.number
        for side, y in (("l", TRACK / 2), ("r", -TRACK / 2)):
            angle = math.atan2(WHEELBASE * curvature, 1.0 - y * curvature)
            data.actuator(f"f{side}{n}_turn").ctrl = min(max(angle, -0.5), 0.5)
            data.actuator(f"r{side}{n}").ctrl = max(torque, 0.0) / 2.0
            for axle in "fr":
                model.joint(f"{axle}{side}{n}").frictionloss = 0.0005 + max(-torque, 0.0) / 4.0
        self.distance += self.truth()[2] * seconds
        if n == len(CARS) - 1:
            self.engine.advance(seconds)


class Engine:
    def __init__(self, poses, noise):
        self.mujoco = pytest.importorskip("mujoco")
        self.model = self.mujoco.MjModel.from_xml_string(world(poses))
        self.data = self.mujoco.MjData(self.model)
        self.cars = [Car(self, number, noise) for number in range(len(CARS))]
        self.least_gap = math.inf

    def advance(self, seconds):
        self.mujoco.mj_step(self.model, self.data, round(seconds / PHYSICS_STEP))
        self.least_gap = min(self.least_gap, *self.gaps())

    def gaps(self):
        bodies = [self.model.geom(f"car{car.number}").id for car in self.cars]
        distance = self.mujoco.mj_geomDistance
        return [
            distance(self.model, self.data, *pair, 9.0, None) for pair in combinations(bodies, 2)
        ]


def calibrate(folder):
    """Drive each car alone, in steps of acceleration, and return what ``fit-vehicle`` makes of its log."""
    chance = random.Random(0)
    lanes = [3j * n for n in range(len(CARS))]
    engine = Engine([(lane, 0.0) for lane in lanes], chance)
    guess = {"vehicles.max_speed": 4.0, "vehicles.lag": 0.2, "controller.error_bounds.model": 0.7}
    own = settings(SHIPPED | guess | {"vehicles.hardest_brake": None, "path.lateral_accel": 9.0})
    members = []
    for car, lane in zip(engine.cars, lanes, strict=True):
        course = own.path.through(np.array([[0.0, lane.imag], [200.0, lane.imag]]))
        members.append(Member(name_of(car.number + 1), own, course, car))
        members[-1].logs = Logs(folder, members[-1].name)
    rehearsal = Rehearsal(members, list, chance)
    for member in members:
        rehearsal.boot(member)
    once = [(0.8, 2.4), (0.0, 1.5), (-0.5, 1.5), (0.6, 1.4), (-1.5, 2.0)]
    for accel, seconds in [(-1.0, 7.0), *once * 4]:
        for _ in range(round(seconds / TICK)):
            for member in members:
                member.computer.duties.take_wish(Wish(accel=accel), rehearsal.time + member.clock)
            rehearsal.advance()
    fits = []
    for member in members:
        member.logs.flush()
        done = called(folder, "fit-vehicle", member.logs.folder / "driving.csv")
        assert done.returncode == 0, done.stdout + done.stderr
        fit = yaml.safe_load(done.stdout)
        fits.append(
            {f"vehicles.{key}": value for key, value in fit["vehicles"].items()}
            | {
                f"controller.error_bounds.{k}": v
                for k, v in fit["controller"]["error_bounds"].items()
            }
        )
    return fits


def test_calibrated_cars_lap_the_oval_and_stop_clear_of_each_other(tmp_path):
    fits = calibrate(tmp_path)
    print(*fits, sep="\n")
    for fit, (_, lag, ticks) in zip(fits, CARS, strict=True):
        assert fit["vehicles.lag"] == pytest.approx(lag, abs=0.04)
        assert fit["vehicles.dead_time"] == pytest.approx(ticks * TICK, abs=0.04)
    chance = random.Random(1)
    course = oval()
    engine = Engine([course.pose(place) for place in (3.0, 1.5, 0.0)], chance)
    members = []
    for number, (car, fit) in enumerate(zip(engine.cars, fits, strict=True), 1):
        parameters = SHIPPED | fit | {"vehicles.hardest_brake": None}
        own = settings(parameters_of(parameters, number, len(CARS), course))
        members.append(Member(name_of(number), own, course, car))
    rehearsal = Rehearsal(members, lambda: [] if chance.random() < 0.2 else [0.01], chance)
    computers = [rehearsal.boot(member) for member in members]
    words = set()

    def run(seconds, wish=None):
        for _ in range(round(seconds / TICK)):
            for member in members[1:] if wish else ():
                member.computer.duties.take_wish(wish, rehearsal.time + member.clock)
            rehearsal.advance()
            words.update(computer.status.word for computer in computers)
        return [car.truth()[2] for car in engine.cars]

    assert run(38.0) == pytest.approx([1.0] * 3, abs=0.2)
    assert min(car.distance for car in engine.cars) > course.length
    print("cruising", engine.gaps())
    computers[0].duties.orders.stop()
    assert run(4.0) == pytest.approx([0.0] * 3, abs=0.01)
    print("after the order to stop", engine.gaps())
    computers[0].duties.orders.release()
    full_throttle = Wish(accel=9.0)
    assert min(run(11.0, full_throttle)) > 0.8
    print("at full throttle", engine.gaps())
    engine.cars[0].is_button_pressed = True
    assert run(5.0, full_throttle) == pytest.approx([0.0] * 3, abs=0.1)
    print("after the button", engine.gaps(), "least", engine.least_gap, words)
    assert engine.least_gap > MIN_GAP
    assert "outside_bounds" not in words
