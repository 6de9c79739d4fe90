"""A stand-in for a small robot: a kinematic bicycle whose base takes a speed and a rate of turn."""

import cmath
import math
import random
from collections import deque
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Build:
    """What the robot really is, in SI units. It is not the controllers' model, and none is told it."""

    length: float = 0.4
    width: float = 0.24
    rear_overhang: float = 0.07
    speed_lag: float = 0.12
    """The time constant of its speed loop."""
    steering_lag: float = 0.08
    dead_time: float = 0.02
    most_accel: float = 2.0
    hardest_brake: float = 4.0
    most_curvature: float = 2.0
    timeout: float = 0.5
    """It holds a command for so long, and then stops."""
    position_noise: float = 0.005
    speed_noise: float = 0.01
    heading_noise: float = 0.005
    """These three bound the errors of its odometry."""


class Bicycle:
    """Its point, a complex number ``x + iy``, is the middle of the rear axle."""

    def __init__(self, build: Build, point: complex, heading: float, noise: random.Random) -> None:
        self.build = build
        self.point = point
        self.heading = heading
        self.speed = 0.0
        self.curvature = 0.0
        self.distance = 0.0
        """How far it has driven, m."""
        self.is_button_pressed = False
        """Its own emergency button stops it, whatever it is commanded."""
        self._noise = noise
        self._time = 0.0
        self._commands = deque([(-math.inf, 0.0, 0.0)])
        """When each begins to act, its speed and its curvature."""

    def twist(self, speed: float, turn_rate: float) -> None:
        """Take a command in m/s and rad/s. With no speed, the wheels stay turned as they are."""
        limit = self.build.most_curvature
        curvature = min(max(turn_rate / speed, -limit), limit) if speed > 0.0 else self.curvature
        self._commands.append((self._time + self.build.dead_time, max(speed, 0.0), curvature))

    def advance(self, seconds: float) -> None:
        """Move on by a time that is short against the lags."""
        build = self.build
        while len(self._commands) > 1 and self._commands[1][0] <= self._time + seconds / 2.0:
            self._commands.popleft()
        since, wanted, curvature = self._commands[0]
        change = (wanted - self.speed) * -math.expm1(-seconds / build.speed_lag)
        if self.is_button_pressed or self._time - since >= build.timeout:
            change = -self.speed
        change = min(max(change, -build.hardest_brake * seconds), build.most_accel * seconds)
        way = (self.speed + change / 2.0) * seconds
        self.speed += change
        self.curvature += (curvature - self.curvature) * -math.expm1(-seconds / build.steering_lag)
        self.point += cmath.rect(way, self.heading + way * self.curvature / 2.0)
        self.heading += way * self.curvature
        self.distance += way
        self._time += seconds

    def odometry(self) -> tuple[complex, float, float]:
        """Return the point, the heading and the speed, as measured."""
        build = self.build
        error = self._noise.uniform
        return (
            self.point + cmath.rect(error(0.0, build.position_noise), error(0.0, math.tau)),
            self.heading + error(-build.heading_noise, build.heading_noise),
            self.speed + error(-build.speed_noise, build.speed_noise),
        )

    def corners(self) -> list[complex]:
        """Return the corners of its body, in order."""
        build = self.build
        rear = -build.rear_overhang
        front = rear + build.length
        left = 0.5j * build.width
        forward = cmath.rect(1.0, self.heading)
        outline = front + left, rear + left, rear - left, front - left
        return [self.point + corner * forward for corner in outline]

    def gap_to(self, other: "Bicycle") -> float:
        """Return the distance between the two bodies, m; 0 if a corner of one is within the other."""
        return min(
            *map(self._distance_of, other.corners()), *map(other._distance_of, self.corners())
        )

    def _distance_of(self, point: complex) -> float:
        build = self.build
        local = (point - self.point) * cmath.rect(1.0, -self.heading)
        lengthwise = abs(local.real + build.rear_overhang - build.length / 2.0) - build.length / 2.0
        return math.hypot(max(lengthwise, 0.0), max(abs(local.imag) - build.width / 2.0, 0.0))
