"""Refuses a start from which a controller cannot keep its limits, and says what would cure it."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from pydantic import ValidationError

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.process import doing
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Measurement, Schedule
from aoi_dmpc_ros.simulation.assembly.radio import age_rule, build_channel, build_network_controller
from aoi_dmpc_ros.simulation.assembly.vehicle import build_vehicle, has_plugin
from aoi_dmpc_ros.simulation.assembly.world import build_plant
from aoi_dmpc_ros.simulation.reports import fleet_report
from aoi_dmpc_ros.vehicle.computer import Vehicle

_PER_METRE = 10
"""Gaps are advised in tenths of a metre."""
_MOST_ADDED = 4**7
_ADVISED_RISKS = (0.001, 0.01)


def _accepts(
    scenario: Scenario, number: int, start: Measurement, schedule: Schedule, tenths: int
) -> bool:
    """Return whether a vehicle would start if it were moved back to a gap of at least ``tenths``."""
    back = max(tenths / _PER_METRE - scenario.platoon.each("gap")[number - 1 - scenario.count], 0.0)
    state, sensed = start.state.copy(), start.range + back
    state[0] -= back
    if sensed > (scenario.sensors.max_range or math.inf):
        sensed = math.inf
    # A controller remembers what it has measured, so each trial needs a new one.
    return not build_vehicle(scenario, number).controller.unsafe_start(
        replace(start, state=state, range=sensed), schedule.forecasts.get(number, {})
    )


def _least(accepts: Callable[[int], bool], low: int) -> int | None:
    """Return the least accepted number from ``low`` on, by widening and then halving an interval."""
    if accepts(low):
        return low
    added = 16
    while not accepts(low + added):
        if added >= _MOST_ADDED:
            return None
        added *= 4
    high = low + added
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if accepts(middle) else (middle, high)
    return high


def _gap_advice(
    scenario: Scenario, first: int, starts: Sequence[Measurement], schedule: Schedule
) -> str:
    """Return a gap that suits every vehicle from the ``first`` that is refused, if there is one."""
    numbers, tenths = range(first, scenario.count + 1), 0
    if first == 1 or any(has_plugin(scenario, number) for number in numbers):
        return ""
    for number in numbers:
        doing(f"looking for a safe gap for vehicle {number}")
        found = _least(partial(_accepts, scenario, number, starts[number - 1], schedule), tenths)
        if found is None:
            return ""
        tenths = found
    return f"; raising the gaps to {tenths / _PER_METRE:g} m would do"


def _remedies(scenario: Scenario) -> Iterator[tuple[str, str, float]]:
    """Yield a section, a key and a value that may let the tube MPC start."""
    # Forecast ages that outgrow the terminal law's make the tube too wide for the terminal set.
    for risk in _ADVISED_RISKS:
        if risk > scenario.network.forecast_risk:
            yield "network", "forecast_risk", risk
    yield "controller", "horizon", 2 * scenario.controller.horizon
    yield "controller", "worst_case_age", 2 * age_rule(scenario).bound


def _starts_safely(scenario: Scenario) -> bool:
    plant = build_plant(scenario)
    schedule = build_network_controller(scenario).step(
        build_channel(scenario).report, fleet_report(plant.truth)
    )
    return not any(
        build_vehicle(scenario, number).controller.unsafe_start(
            start, schedule.forecasts.get(number, {})
        )
        for number, start in enumerate(plant.measurements, 1)
    )


def _setting_advice(scenario: Scenario) -> str:
    """Return the first remedy with which every vehicle starts, if there is one."""
    for section, key, value in _remedies(scenario):
        doing(f"trying the refused start with {section}.{key}={value:g}")
        keys = scenario.model_dump(exclude_none=True)
        keys[section][key] = value
        with suppress(InputError, ValidationError):
            if _starts_safely(Scenario.model_validate(keys)):
                return f"; {section}.{key}={value:g} would do"
    return ""


def require_safe_start(
    scenario: Scenario, vehicles: list[Vehicle], starts: Sequence[Measurement], schedule: Schedule
) -> None:
    """Raise an ``InputError`` for the first vehicle whose controller refuses its start."""
    for vehicle, start in zip(vehicles, starts, strict=True):
        number = vehicle.number
        doing(f"checking the start of number {number} of {scenario.count}")
        if reason := vehicle.controller.unsafe_start(start, schedule.forecasts.get(number, {})):
            keys = f"subsystems[{number - 1}].initial"
            advice = ""
            if not scenario.subsystems:
                keys = "vehicles.gap, vehicles.speed"
                advice = _gap_advice(scenario, number, starts, schedule)
            if scenario.controller.kind == "tube_mpc" and "starts outside" not in reason:
                advice += _setting_advice(scenario)
            raise InputError(f"{keys}: unsafe start of vehicle {number}: {reason}{advice}")
