"""What the shield is told on board: the stated bounds, widened for bends, timers and old odometry.

The shield and its proof have one dimension. Its position is the place of ``base_link``, so its
least gap also covers the body's front.
"""

import math
from dataclasses import dataclass

import numpy as np

from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.motion import Body, Errors
from aoi_dmpc_ros.onboard.messages import LONGEST_PLAN
from aoi_dmpc_ros.onboard.settings import OnboardSettings
from aoi_dmpc_ros.road.course import Course, clearance_along

MOST_TURN = math.radians(30.0)
"""A vehicle that points further away from its path's direction has left the path."""
PUNCTUAL = 0.01
"""Seconds after its time within which a step counts as on time. They add to the dead time's error."""
_MOST_OF_SPEED = 0.9
_ROAD_SPEED = 10.0
"""m/s. The controller's small speeds and distances are those of vehicles that are this fast or more."""


def own_body(own: OnboardSettings) -> Body:
    """Return the vehicle as the model has it."""
    vehicle = own.vehicles
    return Body(
        length=vehicle.length,
        lag=vehicle.lag,
        max_accel=vehicle.max_accel,
        max_brake=vehicle.max_brake,
        max_speed=vehicle.max_speed,
        dead_time=vehicle.dead_time,
        holds_for=own.command_timeout,
        sudden_brake=vehicle.hardest_brake or math.inf,
    )


@dataclass(frozen=True)
class Allowances:
    """Those of one vehicle on one path."""

    settings: Settings
    """The shield widens these, so it gets a copy."""
    rear: float
    """How far behind ``base_link`` the rear counts as being, m along the path."""
    least_progress: float
    """The least share of its speed at which the vehicle gains along the path."""


def allowances(own: OnboardSettings, course: Course) -> Allowances:
    """Return what a vehicle allows for on a path, or refuse a path that is too tight for it.

    Off the line by ``e`` and turned by ``θ``, at curvature ``κ``, the place grows at
    ``v cos θ / (1 - κ e)``. Each body lies within a disc about its ``base_link``, however it is turned.
    """
    vehicle = own.vehicles
    stated = own.controller.error_bounds
    tightest = int(np.abs(course.curvatures).argmax())
    curvature = abs(course.curvatures.item(tightest))
    offset = own.path.max_offset + stated.position
    ahead = math.hypot(vehicle.ahead, vehicle.width / 2.0) + own.controller.min_gap
    behind = math.hypot(vehicle.behind, vehicle.width / 2.0)
    front = clearance_along(ahead, curvature, offset)
    rear = clearance_along(behind, curvature, offset)
    if math.inf in (front, rear):
        point = course.points[tightest]
        raise InputError(
            f"the path bends with a radius of {1.0 / curvature:.2g} m at x={point.real:.2f}, "
            f"y={point.imag:.2f}, and this vehicle needs more than {max(ahead, behind) + offset:.2g} m; "
            "widen the bend, or raise path.smoothing on all vehicles"
        )
    # A base that takes speeds cannot be asked for less than 0, so it creeps the last of a stop.
    creep = vehicle.max_brake * vehicle.lag**2 / 2.0
    return Allowances(
        Settings(
            period=own.step,
            min_gap=front + creep,
            errors=_errors(own, gain=1.0 / (1.0 - curvature * offset)),
            exact_inputs=False,
            horizon=LONGEST_PLAN,
            scale=min(vehicle.max_speed / _ROAD_SPEED, 1.0),
        ),
        rear=rear,
        least_progress=math.cos(MOST_TURN) / (1.0 + curvature * offset),
    )


def _errors(own: OnboardSettings, gain: float) -> Errors:
    """Return the bounds along a path on which the place grows at up to ``gain`` times the speed."""
    vehicle = own.vehicles
    stated = own.controller.error_bounds
    model = stated.model + (gain - 1.0) * vehicle.max_accel
    if model >= vehicle.max_brake:
        raise InputError(
            f"controller.error_bounds.model: comes to {model:.3g} on this path, "
            "and must be below vehicles.max_brake"
        )
    dead_time = stated.dead_time + PUNCTUAL
    # The acceleration is the model's, which a command that acts early or late puts off.
    share = -math.expm1(-dead_time / vehicle.lag) if vehicle.lag else 1.0
    accel = max(stated.accel, share * (vehicle.max_accel + vehicle.max_brake))
    age = own.odometry_timeout
    speed = gain * stated.speed + (gain - 1.0) * vehicle.max_speed + stated.model * age
    if speed >= _MOST_OF_SPEED * vehicle.max_speed:
        raise InputError(
            f"controller.error_bounds.speed: comes to {speed:.3g} on this path, with the model's error "
            "over odometry_timeout. That leaves nothing of vehicles.max_speed"
        )
    return Errors(
        position=gain * stated.position + speed * age,
        speed=speed,
        accel=accel,
        range=gain * stated.range,
        model=model,
        dead_time=dead_time,
    )
