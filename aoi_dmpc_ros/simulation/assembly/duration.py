"""How long a run is."""

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.scenario.fields import MAX_STEPS, first_step
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.scenario.speed_trace import read_speeds


def step_count(scenario: Scenario) -> int:
    """Return how many steps the run has."""
    duration = scenario.duration
    if duration is None and scenario.leader.trace is not None:
        duration = float(read_speeds(scenario.leader.trace)[0][-1])
    steps = first_step(duration or 0.0, scenario.step)
    if steps > MAX_STEPS:
        raise InputError(f"duration: makes {steps:,} steps, and the limit is {MAX_STEPS:,}")
    return steps
