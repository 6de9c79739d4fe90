"""Builds the following laws that ours is compared with."""

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.road.baselines import BASELINES, Tuning
from aoi_dmpc_ros.scenario.fields import of_follower
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.world import bodies, initial_states


def build_baseline(scenario: Scenario, number: int) -> Controller:
    """Return the law that a follower drives by."""
    controller, everyone, starts = scenario.controller, bodies(scenario), initial_states(scenario)
    others = {name: (everyone[name - 1], starts[name - 1]) for name in scenario.neighbours(number)}
    tuning = Tuning(
        of_follower(controller.time_gap, number),
        of_follower(controller.spacing, number),
        dict(controller.gains),
    )
    return BASELINES[scenario.kind(number)](everyone[number - 1], others, scenario.step, tuning)
