"""An optimiser that looks for the least gap, and faults in the bound for it to find.

It chooses three vehicles, what the leader does, every error, and when each link dies. The followers
are the product's, and ask for full throttle all the time.
"""

import math
from contextlib import contextmanager, suppress
from dataclasses import replace
from unittest.mock import patch

import numpy as np
from fault_trials import no_widening
from scipy.optimize import differential_evolution

from aoi_dmpc_ros.compiled import is_compiled
from aoi_dmpc_ros.control.road.follower import Follower
from aoi_dmpc_ros.motion import drive, least_distance
from aoi_dmpc_ros.safety import backup, paths, ranging
from aoi_dmpc_ros.safety.shield import Shield
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Forecast, LastingAge, Measurement, Plan
from aoi_dmpc_ros.simulation.assembly.vehicle import build_vehicle
from aoi_dmpc_ros.simulation.assembly.world import initial_states, true_bodies

STEP, MIN_GAP, COUNT = 0.3, 1.0, 3
_BOUNDS = {
    "position": 0.1,
    "speed": 0.1,
    "accel": 0.2,
    "range": 0.1,
    "range_rate": 0.1,
    "model": 0.3,
}
FAMILIES = {"none": (), **{name: (name,) for name in _BOUNDS}, "all": tuple(_BOUNDS)}
"""Which errors there are. Each leaves slack unless it is at its worst, and so can hide a fault."""
_RANGES = {
    "lag": (0.0, 0.8, COUNT),
    "max_brake": (4.0, 10.0, COUNT),
    "errors": (-1.0, 1.0, COUNT * len(_BOUNDS)),
    "last_heard": (0.0, 12.0, COUNT - 1),
    "throttle": (1.0, 4.0, 1),
    "brakes_at": (2.0, 9.0, 1),
    "notice": (-1.0, 1.0, 1),
    "sensor_delay": (-2.0, 1.9, 1),
}
"""The least, the most and the number of each choice. Below 0 there is no promise, or no sensor."""
SIZE = sum(count for *_, count in _RANGES.values())
_ROSY = Forecast(1, np.ones(5, np.int64), (LastingAge(0, 1, 1, 0),))


def _choices(point):
    """Map the unit cube to the ranges, so that each end of a range has a quarter of it."""
    shares = iter(np.clip(2.0 * point - 0.5, 0.0, 1.0).tolist())
    return {
        name: [low + (high - low) * next(shares) for _ in range(count)]
        for name, (low, high, count) in _RANGES.items()
    }


def _scenario(chosen, bounds):
    (notice,), (delay,) = chosen["notice"], chosen["sensor_delay"]
    events = [(0.0, chosen["throttle"][0]), (STEP * chosen["brakes_at"][0], -10.0)]
    vehicles = {"count": COUNT, "length": 4.0, "max_accel": 6.0, "speed": 0.0, "gap": MIN_GAP + 0.6}
    return Scenario.model_validate(
        {
            "step": STEP,
            "duration": 10.0,
            "vehicles": vehicles | {key: chosen[key] for key in ("lag", "max_brake")},
            "leader": {
                "events": [{"at": at, "accel": a} for at, a in events],
                "notice": max(notice, 0.0),
            },
            "sensors": {"delay": STEP * max(math.floor(delay), 0)},
            "controller": {
                "kind": "safe_mpc",
                "horizon": 5,
                "min_gap": MIN_GAP,
                "time_gap": 0.5,
                "error_bounds": bounds,
                "range_sensor": delay >= 0.0,
                "promised_brake": 2.0 if notice >= 0.0 else None,
            },
        }
    )


def _measurement(step, index, now, then, errors):
    state = np.add(now[index], errors[:3])
    if not index:
        return Measurement(step, state)
    gap, rate, _ = (np.subtract(then[index - 1], then[index]) - (4.0, 0.0, 0.0)).tolist()
    return Measurement(step, state, index, 0, gap + errors[3], rate + errors[4])


def spare_gap(point, family):
    """Return by how much the least gap exceeds ``min_gap``, in the run that a point stands for."""
    chosen = _choices(point)
    bounds = {name: most * (name in FAMILIES[family]) for name, most in _BOUNDS.items()}
    scenario, delay = _scenario(chosen, bounds), max(math.floor(chosen["sensor_delay"][0]), 0)
    errors = (np.reshape(chosen["errors"], (COUNT, -1)) * list(bounds.values())).tolist()
    vehicles = [build_vehicle(scenario, number) for number in range(1, COUNT + 1)]
    history, lags, least = (
        [initial_states(scenario)],
        [one.lag for one in true_bodies(scenario)],
        math.inf,
    )
    for step in range(round(scenario.duration / STEP)):
        now, then, driven, states, packets = history[-1], history[max(step - delay, 0)], [], [], []
        for index, vehicle in enumerate(vehicles):
            measurement = _measurement(step, index, now, then, errors[index])
            forecasts = {index: _ROSY} if index else {}
            assert step or not vehicle.controller.unsafe_start(measurement, forecasts)
            command, packet = vehicle.step(measurement, forecasts)
            (p, v, a), bias = now[index], errors[index][-1]
            path, (p, v, a) = drive(
                (p, v, a + bias), float(command.input[0]) + bias, lags[index], 0.0, STEP
            )
            driven.append(path), states.append((p, v, a - bias)), packets.append(packet)
        for index, last in enumerate(chosen["last_heard"]):
            least = min(least, least_distance(*driven[index : index + 2], 0.0, STEP) - 4.0)
            if step <= last:
                vehicles[index + 1].receive(packets[index])
        history.append(states)
        if step > chosen["brakes_at"][0] and max(speed for _, speed, _ in states) < 0.05:
            break
    return least - MIN_GAP


class _Done(Exception):
    """The search has found a violation, or used up its runs."""


def search(family, runs, seed=0):
    """Return the spare gap of each run, up to the first that is negative."""
    assert not is_compiled(), "compiled code cannot be patched; set AOI_DMPC_COMPILED=0"
    rng, found = np.random.default_rng(seed), []

    def objective(point):
        found.append(spare_gap(point, family))
        if not found[-1] >= 0.0 or len(found) == runs:
            raise _Done
        return found[-1]

    def full_throttle(*_):
        return Plan(np.full((5, 1), 6.0))

    with patch.object(Follower, "plan", full_throttle), suppress(_Done):
        while True:
            first, cube = rng.random((10, SIZE)), [(0.0, 1.0)] * SIZE
            differential_evolution(objective, cube, init=first, maxiter=10, seed=rng, polish=False)
    return np.array(found)


def _short(name):
    """Return a fault: the controllers take one bound on an error to be 1 % less than it is.

    The watch would notice that and widen the bound, so it is switched off.
    """

    @contextmanager
    def plant():
        right = Shield.__init__

        def wrong(self, body, others, settings, *rest):
            errors = replace(settings.errors, **{name: 0.99 * getattr(settings.errors, name)})
            right(self, body, others, replace(settings, errors=errors), *rest)

        with patch.object(Shield, "__init__", wrong), no_widening():
            yield

    return plant


def _stops_only(path, envelopes, min_gap):
    return max(bound[-1].position for bound in envelopes) - path[-1].position - min_gap - 1e-6


def _younger_packets():
    right = paths.measured_envelope

    def wrong(front, state, first, **rest):
        (position, speed, accel), early = state, 0.005
        return right(front, (position + early * speed, speed, accel), first, **rest)

    return patch.object(paths, "measured_envelope", wrong)


FAULTS = {
    "only the stopping points are compared": (
        "none",
        lambda: patch.object(backup, "margin", _stops_only),
    ),
    "a packet is taken to be 5 ms younger": ("none", _younger_packets),
    "the observer sees no braking": (
        "none",
        lambda: patch.object(ranging, "least_accel", lambda *_: 0.0),
    ),
    "promises are not checked": (
        "none",
        lambda: patch.object(backup.Backup, "_keeps_promises", lambda *_: True),
    ),
    **{f"the bound on {name} is 1 % short": (name, _short(name)) for name in _BOUNDS},
}
"""For each, the family to search, and what makes a context in which the product has the fault."""
