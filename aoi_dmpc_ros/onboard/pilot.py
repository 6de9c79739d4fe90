"""The controller and the shield of a simulation, fed with what a vehicle on board has."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.control.age_rule import AgeRule
from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.qp import SOLVERS
from aoi_dmpc_ros.control.road.spacing import Policy
from aoi_dmpc_ros.motion import Body, State
from aoi_dmpc_ros.onboard.allowances import Allowances, own_body
from aoi_dmpc_ros.onboard.cruise import Cruise
from aoi_dmpc_ros.onboard.forecasts import OUTAGE
from aoi_dmpc_ros.onboard.messages import OnboardPacket
from aoi_dmpc_ros.onboard.settings import OnboardSettings
from aoi_dmpc_ros.onboard.sight import Sight
from aoi_dmpc_ros.road.course import Course
from aoi_dmpc_ros.safety.arrival import Arrivals, Hindmost
from aoi_dmpc_ros.safety.settings import SPARE_GAP, Neighbour
from aoi_dmpc_ros.safety.shield import Shield
from aoi_dmpc_ros.signals import Array, Forecast, LastingAge, Measurement, Packet, Plan
from aoi_dmpc_ros.vehicle.road import RoadVehicle, road_driver

AHEAD = 1
"""The predecessor's number, to the controller and the shield."""
_LEADER_SHARE = 0.5
"""Of its own acceleration. The rest lets like followers keep up."""
_NO_ROWS = np.zeros((0, 0))


class Wish(NamedTuple):
    """A user's command: a speed in m/s, or else an acceleration in m/s^2."""

    speed: float | None = None
    accel: float = 0.0


class Pilot:
    """Lasts while the vehicle keeps its place. Each step calls :meth:`observe`, then :meth:`plan`."""

    def __init__(
        self, own: OnboardSettings, course: Course, allowed: Allowances, epoch: float
    ) -> None:
        """``epoch`` is the time of step 0 by the own clock."""
        self._own = own
        self._body = own_body(own)
        self._epoch = epoch
        self._allowed = allowed
        self.settings = settings = replace(allowed.settings)
        self._arrivals = Arrivals()
        self._shield = Shield(self._body, {}, settings, arrivals=self._arrivals)
        self._cruise = Cruise(self._body, settings, course, own.path.lateral_accel)
        self._end = math.inf if course.is_closed else course.length + settings.min_gap
        self._measurement = Measurement(step=-1, state=np.zeros(3))
        self._follower: Controller | None = None
        self._heard: OnboardPacket | None = None
        self._heard_step = -1
        self._fastest = 0.0
        """The predecessor's highest speed so far."""
        self.sight = Sight()
        """The range sensor's last."""
        self.hindrance = ""
        """What, other than its predecessor, kept the last plan from going on."""
        self._arrivals.see(clear=-math.inf, obstacle=self._end)

    def hindmost(self, place: float, speed: float) -> Hindmost:
        """Return the own rear bumper's hindmost path, from a reading of the odometry."""
        errors = self.settings.errors
        progress = self._allowed.least_progress
        return Hindmost(
            place - errors.position - self._allowed.rear,
            progress * max(speed - errors.speed, 0.0),
            progress * (self._body.sudden_brake or math.inf),
        )

    def see(self, sight: Sight) -> None:
        """Take what the range sensor shows."""
        self.sight = sight
        error = self.settings.errors.range + self.settings.errors.position
        self._arrivals.see(
            clear=sight.clear - error, obstacle=min(sight.obstacle - error, self._end)
        )

    def observe(self, measurement: Measurement, packet: OnboardPacket | None) -> None:
        """Take a step's measurement, and the predecessor's newest packet."""
        self._measurement = measurement
        if packet is not None and packet is not self._heard:
            self._hear(packet)
        self._shield.observe(measurement)
        self.hindrance = ""

    def plan(self, foreseen: State, wish: Wish | None, lasting_age: float) -> Plan:
        """Return the safe plan nearest to a ``wish``, or else to the controller's own."""
        body = self._body
        own = self._own
        if wish is not None and wish.speed is None:
            cap = self._cruise.plan(foreseen, math.inf, math.inf, body.max_accel)
            return self._filtered(np.minimum(max(wish.accel, -body.max_brake), cap))
        if wish is not None and wish.speed is not None:
            return self._cruising(foreseen, wish.speed, body.max_accel)
        if own.cruise_speed is not None or self._follower is None:
            return self._cruising(foreseen, own.cruise_speed or 0.0, _LEADER_SHARE * body.max_accel)
        age = self._measurement.step - self._heard_step
        if age * own.step > OUTAGE + lasting_age:
            return self._cruising(foreseen, self._fastest, _LEADER_SHARE * body.max_accel)
        steps = max(math.ceil(lasting_age / own.step - 1e-3), 1)
        forecast = Forecast(age, np.array([steps]), (LastingAge(0, steps, steps, 0),))
        wanted = self._follower.plan(self._measurement, {AHEAD: forecast})
        obstacle = self._other_obstacle()
        self._note_hindrance(obstacle, foreseen)
        cap = self._cruise.plan(foreseen, math.inf, obstacle, body.max_accel)
        inputs = np.minimum(wanted.inputs[:, 0], cap)
        return self._shield.filter(replace(wanted, inputs=inputs[:, None]))

    def _cruising(self, foreseen: State, speed: float, most_accel: float) -> Plan:
        obstacle = self._obstacle()
        stops = [path[-1].position for path in self._shield.lookout.predecessor]
        limit = min(max(stops, default=math.inf), obstacle)
        self._note_hindrance(obstacle, foreseen)
        return self._filtered(self._cruise.plan(foreseen, speed, limit, most_accel))

    def _obstacle(self) -> float:
        return min((path[-1].position for path in self._shield.lookout.obstacle), default=math.inf)

    def _note_hindrance(self, obstacle: float, foreseen: State) -> None:
        if not self._cruise.speed_within(obstacle - foreseen[0] - SPARE_GAP):
            is_end = obstacle == self._end
            self.hindrance = "it is at the end of its path" if is_end else "something is in its way"

    def _filtered(self, inputs: list[float] | Array) -> Plan:
        return self._shield.filter(Plan(np.array(inputs)[:, None]))

    def _other_obstacle(self) -> float:
        """Return the place of what is in the way, unless that may be the predecessor."""
        assert self._heard is not None
        place = self._obstacle()
        a_scan_ago = self._heard.rear - self._heard.speed * self._own.odometry_timeout
        return place if place < a_scan_ago - SPARE_GAP else self._end

    def _hear(self, packet: OnboardPacket) -> None:
        last = self._heard
        is_new = last is None or packet.start != last.start
        self._arrivals.hear(
            Hindmost(packet.rear, packet.least_speed, packet.hardest_brake),
            refutes=last is not None and (is_new or packet.place < last.rear),
        )
        self._heard = packet
        self._fastest = max(self._fastest, packet.speed)
        if self._own.cruise_speed is not None:
            return
        on_steps = self._on_own_steps(packet)
        if is_new or self._follower is None:
            self._follower = self._follower_of(packet, on_steps.state.item(0))
        self._follower.receive(on_steps)
        self._heard_step = on_steps.step

    def _on_own_steps(self, packet: OnboardPacket) -> Packet:
        """Return a packet as a sender with the own steps, the own errors and no length would make it."""
        period = self._own.step
        made = packet.stamp - self._epoch
        step = min(max(math.ceil(made / period), self._heard_step), self._measurement.step)
        late = step * period - made
        speed = max(packet.speed, 0.0)
        accel = packet.accel if speed + packet.accel * late > 0.0 else 0.0
        position = packet.rear + self.settings.errors.position + (speed + accel * late / 2.0) * late
        times = late + period * np.arange(self.settings.horizon)
        plan = np.interp(times, packet.step * np.arange(len(packet.plan)), packet.plan)
        state = np.array([position, speed + accel * late, packet.accel])
        return Packet(AHEAD, step, state, plan[:, None], _NO_ROWS, drift=packet.drift)

    def _follower_of(self, packet: OnboardPacket, position: float) -> Controller:
        # The shield takes whatever a range sensor sees for standing, so the gap must be sized for that.
        brake = math.inf if self._own.range_sensor else packet.hardest_brake
        front = Body(
            length=0.0,
            lag=packet.lag,
            max_accel=self._body.max_accel,
            max_brake=self._body.max_brake,
            sudden_brake=brake,
        )
        vehicle = RoadVehicle(
            body=self._body,
            settings=self.settings,
            neighbours={AHEAD: Neighbour(front, (position, 0.0, 0.0), promised_steps=0.0)},
            promised_steps=0.0,
            policy=Policy(AgeRule("forecast", 1, guaranteed=False), fixed=None, opening_speed=0.0),
            solver=SOLVERS["daqp"],
        )
        return road_driver(vehicle, self._shield)
