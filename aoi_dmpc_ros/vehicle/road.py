"""Puts a road vehicle's controller together, from that vehicle's own settings."""

from collections.abc import Mapping
from dataclasses import dataclass

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.qp import Solver
from aoi_dmpc_ros.control.road.advice import Advisor
from aoi_dmpc_ros.control.road.aiming import Aiming
from aoi_dmpc_ros.control.road.disturbance import Disturbance
from aoi_dmpc_ros.control.road.driver import Driver, SpeedLimit
from aoi_dmpc_ros.control.road.estimator import OwnEstimate
from aoi_dmpc_ros.control.road.follower import Follower
from aoi_dmpc_ros.control.road.leader import RoadLeader
from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.control.road.spacing import Policy
from aoi_dmpc_ros.control.road.tracking import Tracker
from aoi_dmpc_ros.control.shielded import Shielded
from aoi_dmpc_ros.motion import Body
from aoi_dmpc_ros.safety.settings import Neighbour
from aoi_dmpc_ros.safety.shield import Shield
from aoi_dmpc_ros.vehicle.goals import Profile


@dataclass(frozen=True, kw_only=True)
class RoadVehicle:
    """All that one vehicle is told. It is what the vehicle believes, and need not be true."""

    body: Body
    settings: Settings
    neighbours: Mapping[int, Neighbour]
    """Those that it may come to follow, by number. The leader has none."""
    promised_steps: float
    """The most steps of gentle braking that it promises."""
    policy: Policy
    solver: Solver
    is_shielded: bool = True
    """Only a leader may go without, if no vehicle's guarantee rests on it."""
    goal: Profile | None = None
    """What it does while it is the first in its lane, if it ever is."""
    speed_limit: SpeedLimit | None = None


def road_controller(own: RoadVehicle) -> Controller:
    """Return a leader or a follower of ``safe_mpc``, behind its shield."""
    shield = Shield(own.body, own.neighbours, own.settings, own.promised_steps)
    driver = road_driver(own, shield)
    return Shielded(driver, shield) if own.is_shielded or own.goal is None else driver


def road_driver(own: RoadVehicle, shield: Shield) -> Controller:
    """Return the controller alone. It reads the shield's bounds, so let the shield observe first."""
    body = own.body
    settings = own.settings
    disturbance = Disturbance(settings)
    estimate = OwnEstimate(body, settings, shield.own, disturbance)
    leading = following = None
    if own.goal is not None:
        leading = RoadLeader(body, settings, goal=own.goal, disturbance=disturbance)
    if own.neighbours:
        following = Follower(
            body,
            settings,
            shield=shield,
            own=estimate,
            aiming=Aiming(body, own.neighbours, settings, own.policy),
            disturbance=disturbance,
            optimiser=Tracker(settings.period, settings.horizon, own.solver).plan,
        )
    if leading is not None and not own.is_shielded:
        return leading
    return Driver(
        body,
        settings,
        shield=shield,
        own=estimate,
        disturbance=disturbance,
        leading=leading,
        following=following,
        speed_limit=own.speed_limit,
    )


def behind_shield(own: RoadVehicle, controller: Controller, *, advised: bool) -> Shielded:
    """Return any follower behind its shield. One that is ``advised`` is told how to stay clear of it."""
    shield = Shield(own.body, own.neighbours, own.settings, own.promised_steps)
    if not advised:
        return Shielded(controller, shield)
    advisor = Advisor(own.body, own.neighbours, own.settings, own.policy, shield)
    return Shielded(controller, shield, advisor.advise)
