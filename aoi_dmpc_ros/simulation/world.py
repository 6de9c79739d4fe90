"""Builds the plant of a scenario, and what its leader is asked to do."""

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.plant.kinematic import KinematicPlant
from aoi_dmpc_ros.plant.profiles import Events, MovingPoint, Profile, SpeedTrace, Timeline, cruise
from aoi_dmpc_ros.scenario.fields import MAX_STEPS, first_step
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.scenario.trace import read_trace


def step_count(scenario: Scenario) -> int:
    """Return how many steps the run has."""
    duration = scenario.duration
    if duration is None and scenario.leader.trace is not None:
        duration = float(read_trace(scenario.leader.trace)[0][-1])
    steps = first_step(duration or 0.0, scenario.step)
    if steps > MAX_STEPS:
        raise InputError(f"duration: makes {steps:,} steps, and the limit is {MAX_STEPS:,}")
    return steps


def build_plant(scenario: Scenario) -> KinematicPlant:
    """Return the vehicles at step 0."""
    vehicles = scenario.vehicles
    return KinematicPlant(
        scenario.step, vehicles.each("length"), vehicles.positions, vehicles.each("speed")
    )


def _timeline(changes: list[tuple[float, float]], step: float) -> Timeline:
    return Timeline(
        tuple(first_step(at, step) for at, _ in changes), tuple(value for _, value in changes)
    )


def reference_point(scenario: Scenario) -> MovingPoint | None:
    """Return the point that the leader tracks, if it has one."""
    reference = scenario.leader.reference
    if reference is None:
        return None
    behind = _timeline([(point.at, point.behind) for point in reference.setpoints], scenario.step)
    speed = float(scenario.vehicles.each("speed")[0])
    return MovingPoint(scenario.step, reference.ahead, speed, reference.accel, behind)


def build_profile(scenario: Scenario) -> Profile:
    """Return what the leader is asked to do."""
    leader = scenario.leader
    profile: Profile = reference_point(scenario) or cruise
    if leader.trace is not None:
        profile = SpeedTrace(scenario.step, *read_trace(leader.trace))
    return Events(_timeline([(e.at, e.accel) for e in leader.events], scenario.step), profile)
