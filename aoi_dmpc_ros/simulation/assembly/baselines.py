"""Builds the following laws that ours is compared with."""

import math

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.road.baselines import BASELINES, Fallback, Tuning
from aoi_dmpc_ros.scenario.fields import of_follower
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.world import believed_bodies, initial_states


def _fallback(scenario: Scenario) -> Fallback | None:
    timeout, sensors = scenario.controller.radio_timeout, scenario.sensors
    if timeout is None:
        return None
    return Fallback(
        oldest_age=math.floor(round(timeout / scenario.step, 6)),
        speed_error=sensors.speed + sensors.range_rate,
    )


def build_baseline(scenario: Scenario, number: int) -> Controller:
    """Return the law that a follower drives by."""
    controller, everyone, starts = (
        scenario.controller,
        believed_bodies(scenario),
        initial_states(scenario),
    )
    others = {name: (everyone[name - 1], starts[name - 1]) for name in scenario.neighbours(number)}
    tuning = Tuning(
        of_follower(controller.time_gap, number),
        of_follower(controller.spacing, number),
        dict(controller.gains),
    )
    heads = [link.sender for link in scenario.head_links if link.receiver == number]
    return BASELINES[scenario.kind(number)](
        everyone[number - 1],
        others,
        scenario.step,
        tuning,
        head=heads[0] if heads else 0,
        fallback=_fallback(scenario),
    )
