"""Builds a vehicle's computer, with the controller that the scenario gives it."""

from typing import Any

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.road.baselines import BASELINES
from aoi_dmpc_ros.process import doing
from aoi_dmpc_ros.scenario.fields import LARGEST, MAX_HORIZON, first_step
from aoi_dmpc_ros.scenario.plugins import load_plugin
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.baselines import build_baseline
from aoi_dmpc_ros.simulation.assembly.road import road_vehicle
from aoi_dmpc_ros.simulation.assembly.tube import build_tube_controller, linear_model
from aoi_dmpc_ros.simulation.assembly.world import build_profile
from aoi_dmpc_ros.vehicle.computer import Vehicle
from aoi_dmpc_ros.vehicle.goals import Profile
from aoi_dmpc_ros.vehicle.plugged_in import PluggedIn
from aoi_dmpc_ros.vehicle.road import behind_shield, road_controller
from aoi_dmpc_ros.vehicle.screening import Screen, Sender

_LATEST = 1.0
"""Seconds that a packet may take beyond the scenario's delay."""


def has_plugin(scenario: Scenario, number: int) -> bool:
    """Return whether a user's controller drives this vehicle; it drives all that have neighbours."""
    return ":" in scenario.kind(number) and bool(scenario.neighbours(number))


def _controller(
    scenario: Scenario, number: int, profile: Profile | None, *, realtime: bool
) -> Controller:
    controller: Controller
    if has_plugin(scenario, number):
        limits = linear_model(scenario, number).inputs
        plugin: Any = load_plugin("controller.kind", scenario.kind(number), Controller)
        controller = PluggedIn(plugin(scenario, number), number, limits)
    elif scenario.subsystems or scenario.controller.kind == "tube_mpc":
        return build_tube_controller(scenario, number, profile)
    elif number > 1 and scenario.kind(number) in BASELINES:
        controller = build_baseline(scenario, number)
    else:
        return road_controller(road_vehicle(scenario, number, profile, realtime=realtime))
    if not scenario.is_shielded(number):
        return controller
    own = road_vehicle(scenario, number, profile, realtime=realtime)
    return behind_shield(own, controller, advised=has_plugin(scenario, number))


def _in_its_place(scenario: Scenario, number: int, controller: Controller) -> Controller:
    """Return a given controller, behind the shield if the vehicle's own would be."""
    if scenario.subsystems or scenario.controller.kind == "tube_mpc":
        return controller
    own = road_vehicle(scenario, number, None, realtime=False)
    is_shielded = own.is_shielded if number == 1 else scenario.is_shielded(number)
    return behind_shield(own, controller, advised=True) if is_shielded else controller


def build_vehicle(
    scenario: Scenario, number: int, *, realtime: bool = False, given: Controller | None = None
) -> Vehicle:
    """Return the vehicle with this number, from 1. A ``given`` controller replaces its own."""
    doing(f"building the controller of number {number} of {scenario.count}")
    may_lead = scenario.vehicles and (number == 1 or number in scenario.heads)
    profile = build_profile(scenario) if may_lead else None
    if given is None:
        controller = _controller(scenario, number, profile, realtime=realtime)
    else:
        controller = _in_its_place(scenario, number, given)
    return Vehicle(
        number,
        controller,
        profile,
        senders=scenario.senders(number),
        neighbours=scenario.neighbours(number),
        least_age=1 + first_step(scenario.network.delay, scenario.step),
        period=scenario.step,
    )


def build_screen(scenario: Scenario, number: int) -> Screen:
    """Return the judge of the packets that reach a vehicle's node."""
    delays = scenario.network.delay, scenario.network.jitter, _LATEST
    return Screen(
        {
            name: Sender(scenario.state_size(name), linear_model(scenario, name).inputs)
            for name in scenario.senders(number)
        },
        oldest_age=1 + sum(first_step(delay, scenario.step) for delay in delays),
        longest_plan=10 * MAX_HORIZON,
        largest=1e3 * LARGEST,
    )
