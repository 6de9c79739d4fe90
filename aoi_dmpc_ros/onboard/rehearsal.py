"""Several computers on board, their robots and a radio, in one process and with no ROS.

Each computer has a clock of its own, and knows no more than it would on a robot.
"""

import heapq
import itertools
import random
from collections.abc import Callable, Sequence
from typing import Protocol

from aoi_dmpc_ros.onboard.computer import Computer
from aoi_dmpc_ros.onboard.logs import Logs
from aoi_dmpc_ros.onboard.messages import REPORT_PERIOD, Drive, Fix, OnboardPacket, OnboardReport
from aoi_dmpc_ros.onboard.settings import OnboardSettings
from aoi_dmpc_ros.road.course import Course

TICK = 0.02
"""Seconds between readings of the odometry."""
_CLOCK_SPREAD = 1000.0

Radio = Callable[[], Sequence[float]]
"""Returns the delay, in s, of each copy of a message that arrives. There is none if it is lost."""


class Robot(Protocol):
    """What a computer is put on."""

    def odometry(self) -> tuple[complex, float, float]:
        """Return the point, the heading and the speed, as measured."""

    def command(self, drive: Drive) -> None:
        """Take a command."""

    def advance(self, seconds: float) -> None:
        """Move on."""


class Member:
    """A robot and its computer."""

    def __init__(self, name: str, own: OnboardSettings, course: Course, robot: Robot) -> None:
        self.name = name
        self.own = own
        self.course = course
        self.robot = robot
        self.logs: Logs | None = None
        self.computer: Computer | None = None
        """None while its program does not run."""
        self.is_frozen = False
        self.has_odometry = True
        self.clock = 0.0
        """How far its clock is ahead, s."""


class Rehearsal:
    """Call :meth:`boot` for each member, in any order and at any time, and :meth:`advance` in a loop."""

    def __init__(self, members: Sequence[Member], radio: Radio, chance: random.Random) -> None:
        self.members = members
        self.radio = radio
        self._chance = chance
        self._ticks = 0
        self._order = itertools.count()
        self._under_way: list[tuple[float, int, Member, OnboardPacket | OnboardReport]] = []

    @property
    def time(self) -> float:
        """Seconds since the beginning."""
        return self._ticks * TICK

    def boot(self, member: Member) -> Computer:
        """Start a member's program, or start it anew, and activate it."""
        member.clock = self._chance.uniform(0.0, _CLOCK_SPREAD)
        now = self.time + member.clock
        computer = Computer(member.own, member.name, now, chance=self._chance, logs=member.logs)
        computer.follow(member.course)
        computer.activate()
        member.computer = computer
        return computer

    def advance(self) -> None:
        """Let a tick pass."""
        for member in self.members:
            member.robot.advance(TICK)
        self._ticks += 1
        self._deliver()
        for member in self.members:
            if member.computer is not None and not member.is_frozen:
                self._compute(member, member.computer)

    def _deliver(self) -> None:
        while self._under_way and self._under_way[0][0] <= self.time:
            _, _, member, message = heapq.heappop(self._under_way)
            if member.computer is None:
                continue
            if member.is_frozen:  # It waits in the socket.
                self._post(message, member, [TICK / 2.0])
            elif isinstance(message, OnboardPacket):
                member.computer.take_packet(message, self.time + member.clock)
            else:
                member.computer.duties.take_report(message, self.time + member.clock)

    def _compute(self, member: Member, computer: Computer) -> None:
        now = self.time + member.clock
        if member.has_odometry:
            computer.take_fix(Fix(now, *member.robot.odometry()), now)
        packet = computer.step(now)
        if drive := computer.drive(now):
            member.robot.command(drive)
        computer.link.learn()
        report = computer.report(now) if self._ticks % round(REPORT_PERIOD / TICK) == 0 else None
        for other in self.members:
            if packet is not None and other.own.follows == member.name:
                self._post(packet, other, self.radio())
            if report is not None and other is not member:
                self._post(report, other, self.radio())

    def _post(
        self, message: OnboardPacket | OnboardReport, receiver: Member, delays: Sequence[float]
    ) -> None:
        for delay in delays:
            entry = self.time + delay, next(self._order), receiver, message
            heapq.heappush(self._under_way, entry)
