"""Describes how a scenario's data files were read, and prints its warnings."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.plant.sumo_options import sumo_options
from aoi_dmpc_ros.readers.distance_table import read_distance_table
from aoi_dmpc_ros.readers.formats.sumo import first_departure, sumo_seconds
from aoi_dmpc_ros.readers.link_log import LinkLog, read_link_log
from aoi_dmpc_ros.readers.rows import listed
from aoi_dmpc_ros.road.route import Route
from aoi_dmpc_ros.scenario.no_effect import keys_with_no_effect
from aoi_dmpc_ros.scenario.prior import is_model_file, read_drive, read_fitted_link
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.scenario.speed_trace import read_speed_table, read_speeds
from aoi_dmpc_ros.simulation.assembly.duration import step_count
from aoi_dmpc_ros.simulation.assembly.traffic import build_route, users_options

_START_TOLERANCE = 1.0
"""m/s by which a trace may start off the leader's speed: what a driver would not notice."""


def log_lines(log: LinkLog) -> list[str]:
    """Return how a log was read, and what it holds."""
    return [*log.notes, *filter(None, [log.warning]), log.figures]


def _radio_log(scenario: Scenario) -> LinkLog | None:
    if (link := scenario.network.link).log is None:
        return None
    return read_link_log(Path(link.log), link.log_period, link.log_column, link.log_where)


def _prior_lines(path: str) -> list[str]:
    if is_model_file(path):
        return [f"a chain of {len(read_fitted_link(Path(path)).success)} states"]
    first, *others = read_drive(Path(path))
    more = [f"and {len(others):,} more links, all fitted together"] if others else []
    return log_lines(first) + more


def describe_files(scenario: Scenario) -> list[tuple[str, str]]:
    """Return lines on each data file, the first with a label."""
    found = {}
    if (trace := scenario.leader.trace) is not None:
        table = read_speed_table(trace)
        distance = np.diff(table.times) @ (table.speeds[1:] + table.speeds[:-1]) / 2.0
        figures = (
            f"{len(table.times):,} samples, {table.times[-1]:,.7g} s, "
            f"top speed {table.speeds.max():.2f} m/s, {distance:,.0f} m"
        )
        found["trace"] = [trace.file, *table.notes, figures]
    if log := _radio_log(scenario):
        found["radio log"] = [str(scenario.network.link.log), *log_lines(log)]
    if isinstance(prior_file := scenario.network.prior, str):
        found["prior"] = [prior_file, *_prior_lines(prior_file)]
    if isinstance(table_file := scenario.network.link.by_distance, str):
        curve = read_distance_table(Path(table_file))
        ends = [
            f"{chance:.4g} {side} {metres:g} m"
            for side, (metres, chance) in (("up to", curve[0]), ("from", curve[-1]))
        ]
        found["by distance"] = [
            table_file,
            f"{len(curve):,} points; delivers {ends[0]}, and {ends[1]} on",
        ]
    if route := build_route(scenario):
        found["route"] = _route_lines(route)
    return [
        ("" if index else label, line)
        for label, lines in found.items()
        for index, line in enumerate(lines)
    ]


def trace_warnings(scenario: Scenario) -> list[str]:
    """Return a warning for each of the leader's limits that the speed trace exceeds during the run."""
    if scenario.leader.trace is None or scenario.vehicles is None:
        return []
    times, speeds = read_speeds(scenario.leader.trace)
    end = min([scenario.duration or np.inf, *(event.at for event in scenario.leader.events)])
    driven = times[:-1] < end
    spans = np.diff(times)
    accel = np.diff(speeds) / spans
    vehicles = scenario.vehicles
    warnings = []
    for key, asked, what, unit in (
        ("max_accel", accel, "an acceleration of", "m/s²"),
        ("max_brake", -accel, "braking at", "m/s²"),
        ("max_speed", np.maximum(speeds[1:], speeds[:-1]), "a speed of", "m/s"),
    ):
        if getattr(vehicles, key) is None:
            continue
        limit = vehicles.each(key)[0]
        if (over := driven & (asked > limit * (1.0 + 1e-9))).any():
            peak = np.where(over, asked, 0.0).argmax()
            warnings.append(
                f"asks for {what} {asked[peak]:.3g} {unit} at {times[peak]:g} s, but the leader's "
                f"vehicles.{key} is {limit:g}; it is exceeded for {spans[over].sum():.3g} s in all"
            )
    start = vehicles.each("speed")[0]
    if driven.any() and abs(speeds[0] - start) > _START_TOLERANCE:
        warnings.append(
            f"starts at {speeds[0]:.3g} m/s, but the leader's vehicles.speed is {start:g}"
        )
    return [f"leader.trace: {warning}" for warning in warnings]


def demand_warnings(scenario: Scenario) -> list[str]:
    """Return a warning for each of SUMO's route files whose drivers all come too late.

    A configuration often has a file for each time of day, so there only the earliest counts.
    """
    if (traffic := scenario.traffic) is None:
        return []
    begin = sumo_seconds(users_options(traffic).get("begin", "0"))
    end = begin + traffic.warm_up + step_count(scenario) * scenario.step
    departures = []
    for path in traffic.route_files:
        with suppress(OSError, InputError):  # Whether the file is sound is for SUMO to say.
            if (first := first_departure(Path(path))) is not None:
                departures.append((first, path))
    return [
        f"traffic.route_files: the first driver of {path} departs at {first:g} s, but the run "
        f"ends at {end:g} s of SUMO's time; set traffic.warm_up above {first - begin:g}"
        for first, path in (sorted(departures)[:1] if traffic.config else departures)
        if first >= end
    ]


def config_warnings(scenario: Scenario) -> list[str]:
    """Return what is not done as SUMO's configuration says."""
    if scenario.traffic is None:
        return []
    options = sumo_options(
        users_options(scenario.traffic), period=scenario.step, seed=scenario.seed
    )
    lists = {"overridden": options.overridden, "not written": options.outputs}
    return [
        f"traffic.config: {words}: {', '.join(names)}" for words, names in lists.items() if names
    ]


def _route_lines(route: Route) -> list[str]:
    lap = route.edges[: len(route.edges) // route.laps]
    kind = "a ring of" if route.laps > 1 else "in all"
    return [listed(lap), f"{kind} {route.lap_length:,.0f} m, from lane {route.lanes[0]!r}"]


def _prior_warnings(scenario: Scenario) -> list[str]:
    path = scenario.network.prior
    logs = read_drive(Path(path)) if isinstance(path, str) and not is_model_file(path) else []
    untimed = [log.warning for log in logs if log.warning]
    return [f"network.prior: is read as one packet a step, since {why}" for why in untimed]


def warn(scenarios: Iterable[Scenario]) -> None:
    """Print each warning once."""
    scenarios = list(scenarios)
    warnings = [
        f"{key}: has no effect, since {reason}"
        for key, reason in keys_with_no_effect(scenarios).items()
    ]
    for scenario in scenarios:
        warnings += trace_warnings(scenario) + demand_warnings(scenario) + config_warnings(scenario)
        if (log := _radio_log(scenario)) and log.warning:
            warnings.append(
                f"network.link.log: is replayed at one packet a step, since {log.warning}, "
                "or set network.link.log_period"
            )
        warnings += _prior_warnings(scenario)
    for warning in dict.fromkeys(warnings):
        print(f"warning: {warning}", file=sys.stderr)
