"""Builds a vehicle's computer, with the controller that the scenario gives it."""

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.process import doing
from aoi_dmpc_ros.scenario.fields import first_step
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.road import build_road_controller
from aoi_dmpc_ros.simulation.assembly.tube import build_tube_controller
from aoi_dmpc_ros.simulation.assembly.world import build_profile
from aoi_dmpc_ros.simulation.plugged_in import PluggedIn, has_plugin
from aoi_dmpc_ros.simulation.vehicle import Vehicle


def build_vehicle(scenario: Scenario, number: int, realtime: bool = False) -> Vehicle:
    """Return the vehicle with this number, from 1."""
    doing(f"building the controller of number {number} of {scenario.count}")
    may_lead = scenario.vehicles and (number == 1 or number in scenario.heads)
    profile = build_profile(scenario) if may_lead else None
    controller: Controller
    if has_plugin(scenario, number):
        controller = PluggedIn(scenario, number)
    elif scenario.subsystems or scenario.controller.kind == "tube_mpc":
        controller = build_tube_controller(scenario, number, profile)
    else:
        controller = build_road_controller(scenario, number, profile, realtime)
    return Vehicle(
        number,
        controller,
        profile,
        senders=scenario.senders(number),
        neighbours=scenario.neighbours(number),
        least_age=1 + first_step(scenario.network.delay, scenario.step),
        period=scenario.step,
    )
