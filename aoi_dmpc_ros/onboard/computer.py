"""A vehicle's computer on board. Every ``now`` is a time in s by its own steady clock."""

import math
import random
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.onboard.allowances import PUNCTUAL, Allowances, allowances, own_body
from aoi_dmpc_ros.onboard.base import Base
from aoi_dmpc_ros.onboard.clocks import SensorClock
from aoi_dmpc_ros.onboard.duties import Duties
from aoi_dmpc_ros.onboard.forecasts import OUTAGE, OwnLink
from aoi_dmpc_ros.onboard.listener import Listener
from aoi_dmpc_ros.onboard.logs import Logs
from aoi_dmpc_ros.onboard.messages import (
    LONGEST_PLAN,
    Drive,
    Fix,
    OnboardPacket,
    OnboardReport,
    Scan,
)
from aoi_dmpc_ros.onboard.orders import Orders
from aoi_dmpc_ros.onboard.pilot import AHEAD, Pilot, Wish
from aoi_dmpc_ros.onboard.settings import OnboardSettings
from aoi_dmpc_ros.onboard.sight import look
from aoi_dmpc_ros.onboard.whereabouts import Placed, Whereabouts
from aoi_dmpc_ros.road.course import Course
from aoi_dmpc_ros.signals import Breach, Measurement, Plan


class Status(NamedTuple):
    """What came of a step."""

    word: str
    """``stopped``, or the shield's status as in a run's trace."""
    why: str = ""


class Computer:
    """Give it what arrives. Call :meth:`step` at least once a step, and send :meth:`drive` to the base."""

    def __init__(
        self,
        own: OnboardSettings,
        name: str,
        now: float,
        *,
        chance: random.Random,
        orders: Orders | None = None,
        logs: Logs | None = None,
    ) -> None:
        """Count steps from ``now``. ``chance`` must differ from one start to the next."""
        self.own = own
        self._name = name
        self._epoch = now
        self._chance = chance
        self._logs = logs
        self._body = own_body(own)
        late = own.controller.error_bounds.dead_time + PUNCTUAL
        self._base = Base(self._body, own.step, late, now)
        self.duties = Duties(own, name, now, orders or Orders(chance))
        self.whereabouts = Whereabouts(own)
        self.listener = Listener()
        self.link = OwnLink(own.step)
        self._scan_clock = SensorClock()
        self._path: tuple[Course, Allowances] | None = None
        self._pilot: Pilot | None = None
        self._boot = self._start = chance.getrandbits(32)
        self._step = 0
        self._was_punctual = False
        self._commands_until = -math.inf
        """A vehicle that is not active leaves its base to others, once it has stopped."""
        self._breach: Breach | None = None
        self.status = Status("stopped", "it is not active")

    def follow(self, course: Course) -> None:
        """Take a path, or refuse one that is too tight. A vehicle under way stops first."""
        self._path = course, allowances(self.own, course)
        self.whereabouts.follow(course)
        self._lose_place()

    def activate(self) -> None:
        """Let the vehicle move, with its stated error bounds and its own controller."""
        self.duties.is_active = True
        self.duties.wish = None
        self.whereabouts.forget_clock()
        self._scan_clock = SensorClock()
        self._lose_place()

    def deactivate(self) -> None:
        """Brake to a stop, and then give no more commands."""
        self.duties.is_active = False

    def take_fix(self, fix: Fix, now: float) -> None:
        """Take odometry."""
        last = self.whereabouts.newest
        self.whereabouts.take(fix, now)
        placed = self.whereabouts.newest
        if placed is None:
            self._lose_place()
        elif self._logs and placed is not last and now <= self._commands_until:
            self._logs.speed(placed.time - self._epoch, fix.speed)

    def take_scan(self, scan: Scan, now: float) -> None:
        """Take a reading of the range sensor."""
        mount = self.own.range_sensor
        if mount is None or self._path is None or self._pilot is None or not scan.is_sound():
            return
        time = self._scan_clock.when(scan.stamp, now)
        if time is not None and (sensor := self.whereabouts.sensor_at(time, mount.x, mount.yaw)):
            self._pilot.see(look(self.own, self._path[0], sensor, scan, self._pilot.sight))
            self.duties.scanned_at = time

    def take_packet(self, packet: OnboardPacket, now: float) -> None:
        """Take a packet of the vehicle ahead."""
        self.duties.orders.hear(packet.order)
        placed = self.whereabouts.newest
        if self._path is None or placed is None or self.whereabouts.problem(now):
            return
        lost = self.listener.take(packet, now, self._path[0], placed.place)
        if lost is not None:
            self.link.note(lost, packet.step)
            if self._logs:
                self._logs.packet(lost, packet.step)

    def is_due(self, now: float) -> bool:
        """Return whether a new step has begun."""
        return self._step_at(now) > self._step

    def step(self, now: float) -> OnboardPacket | None:
        """Plan if a step is due, and return the packet for the follower if there is one."""
        if not self.is_due(now):
            return None
        self._step = self._step_at(now)
        due = self._epoch + self._step * self.own.step
        is_punctual = now - due <= PUNCTUAL
        time = due if is_punctual else now
        is_regular = is_punctual and self._was_punctual and self.duties.is_active
        self._was_punctual = is_punctual
        self._base.reach(time)
        placed = self.whereabouts.newest
        problem = self.whereabouts.problem(now)
        if problem or placed is None:
            self.status = Status("stopped", problem or "")
            self._command(-self._body.max_brake, time)
            return None
        plan = self._plan(placed, now, is_regular=is_regular)
        self._command(plan.inputs.item(0), time)
        return self._packet(placed, plan)

    def drive(self, now: float) -> Drive | None:
        """Return what the base should do now, or None if it is to be left alone."""
        if now > self._commands_until:
            return None
        return Drive(self._base.speed(now), self._base.last_command, self.whereabouts.curvature)

    def report(self, now: float) -> OnboardReport | None:
        """Return what the other vehicles and the network controller should hear, if anything yet."""
        if not self.duties.is_informed(now):
            return None
        link = self.link
        return OnboardReport(
            vehicle=self._name,
            start=self._boot,
            judged=link.judged % 2**32,
            received=link.received,
            step=link.period,
            order=self.duties.orders.newest,
        )

    def figures(self, now: float) -> dict[str, str]:
        """Return what an operator may want to watch, by name."""
        figures = {}
        placed = self.whereabouts.newest
        heard = self.listener.newest
        if placed is not None:
            figures["place (m)"] = f"{placed.place:.2f}"
        if placed is not None and heard is not None:
            figures["least gap (m)"] = f"{heard.rear - placed.place - self.own.vehicles.ahead:.2f}"
            figures["age (s)"] = f"{now - heard.stamp:.2f}"
            figures["forecast age (s)"] = f"{self.link.lasting_age(now):.2f}"
            figures["forecast by"] = "network controller" if self.link.is_told(now) else "itself"
        return figures

    def _step_at(self, now: float) -> int:
        return math.floor((now - self._epoch) / self.own.step + 1e-6)

    def _lose_place(self) -> None:
        self._pilot = None
        self.listener.forget_places()

    def _plan(self, placed: Placed, now: float, *, is_regular: bool) -> Plan:
        assert self._path is not None
        course, allowed = self._path
        if self._pilot is None:
            self._pilot = Pilot(self.own, course, allowed, self._epoch)
            self._start = self._chance.getrandbits(32)
            self._breach = None
            self.duties.scanned_at = -math.inf
        pilot = self._pilot
        base = self._base
        state = base.state(placed.reading)
        measurement = Measurement(
            step=self._step,
            state=np.array(state),
            ahead=AHEAD if self.own.follows else 0,
            applied=np.array([base.last_command] if is_regular else []),
            queued=base.queued(),
        )
        pilot.observe(measurement, self.listener.newest)
        foreseen = base.foreseen(state)
        reason = self._reason_to_stand(now, course)
        wish = Wish(accel=-self._body.max_brake) if reason else self.duties.wish
        plan = pilot.plan(foreseen, wish, self.link.lasting_age(now) + self.listener.jitter)
        errors = allowed.settings.errors
        base.anchor(foreseen[1], errors.speed + self._body.lag * errors.model, plan.inputs.item(0))
        if plan.breach is not None:
            self._breach = plan.breach
            self._start = self._chance.getrandbits(32)
        self.status = Status("stopped", reason) if reason else self._status_of(plan, now)
        return plan

    def _reason_to_stand(self, now: float, course: Course) -> str | None:
        found_at = self.whereabouts.found_at
        reason = self.duties.reason_to_stand(now, found_at=found_at, is_closed=course.is_closed)
        if (
            reason is not None
        ):  # Vehicles may be moved meanwhile, so moving off takes a fresh packet.
            self.listener.forget_before(now - OUTAGE)
        elif self.own.follows and self.listener.newest is None:
            return f"{self.own.follows} {self.listener.problem or 'is not heard'}"
        return reason

    def _status_of(self, plan: Plan, now: float) -> Status:
        heard = self.listener.newest
        why = ""
        if plan.status == "recovery":
            why = "it is too close to what is ahead"
        elif self._breach is not None:
            why = (
                f"its {self._breach.quantity} has left controller.error_bounds, so it keeps more "
                "distance until it is activated anew"
            )
        elif self._pilot is not None and self._pilot.hindrance:
            why = self._pilot.hindrance
        elif heard is not None and now - heard.stamp > OUTAGE + self.link.lasting_age(now):
            why = f"{self.own.follows} {self.listener.problem or 'is silent'}"
        return Status(plan.status, why)

    def _command(self, accel: float, time: float) -> None:
        is_driven = time <= self._commands_until and self._base.speed(time) > 0.0
        if self.duties.is_active or is_driven:
            self._commands_until = time + self.own.step + self.own.command_timeout
        self._base.command(accel)
        if self._logs and time <= self._commands_until:
            self._logs.command(time - self._epoch, accel)

    def _packet(self, placed: Placed, plan: Plan) -> OnboardPacket:
        assert self._path is not None and self._pilot is not None
        speed = max(placed.fix.speed, 0.0)
        hindmost = self._pilot.hindmost(placed.place, speed)
        point, _ = self._path[0].pose(placed.place)
        waiting = round(self._body.dead_time / self.own.step)
        queued = self._base.queued().tolist()
        inputs = queued[len(queued) - waiting :] + plan.inputs[:, 0].tolist()
        return OnboardPacket(
            start=self._start,
            count=self._step,
            stamp=placed.time,
            place=placed.place,
            x=point.real,
            y=point.imag,
            rear=hindmost.position,
            least_speed=hindmost.speed,
            hardest_brake=hindmost.brake,
            speed=speed,
            accel=self._base.state(placed.reading)[2],
            lag=self._body.lag,
            drift=plan.drift,
            step=self.own.step,
            plan=inputs[:LONGEST_PLAN],
            order=self.duties.orders.newest,
        )
