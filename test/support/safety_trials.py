"""Seeded attempts to bring ``safe_mpc`` closer than ``min_gap``, for tests and benchmarks."""

from dataclasses import dataclass, replace
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
from promise_audit import least_lead

from aoi_dmpc_ros.control.road.tracking import Tracker
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.plant.interface import stand_in
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Forecast, LastingAge
from aoi_dmpc_ros.simulation.assembly.road import road_settings
from aoi_dmpc_ros.simulation.assembly.vehicle import build_vehicle
from aoi_dmpc_ros.simulation.loop import Loop


def _scenario(rng, seed):
    count, step = (
        int(rng.integers(2, 5)),
        float(rng.choice([0.01, 0.5, np.exp(rng.uniform(-4.6, -0.7))])),
    )
    speed = float(
        rng.choice([rng.uniform(0.0, 0.5), rng.uniform(0.0, 5.0), rng.uniform(5.0, 35.0)])
    )
    brakes = rng.uniform(3.0, 10.0, count if rng.random() < 0.8 else 1) * np.ones(count)
    warm_up, loss = (
        rng.uniform(0.0, 25.0) * step,
        rng.choice(["none", "random", "bursts", "silence"]),
    )
    start = warm_up + rng.uniform(-5.0, 5.0) * step
    link = {
        "random": {"success": [rng.random()]},
        "bursts": {"success": [1.0, 0.0], "transition": [[0.8, 0.2], [0.1, 0.9]]},
    }.get(loss, {})
    events = [
        {"at": 0.0, "accel": rng.uniform(-3.0, 3.0)},
        {"at": warm_up + 1e-6, "accel": -20.0 * rng.random() ** 0.3},
    ]
    if rng.random() < 0.3:
        events += [
            {"at": warm_up + 1.0, "accel": 3.0},
            {"at": warm_up + 1.0 + rng.random() + 1e-6, "accel": -20.0},
        ]
    data = {
        "seed": seed,
        "step": step,
        "duration": events[-1]["at"] + (speed + 3.0 * warm_up) / brakes.min() + 2.0,
        "vehicles": {
            "count": count,
            "length": rng.uniform(0.0, 16.0, count).tolist(),
            "lag": rng.choice([0.0, 0.5, *rng.uniform(0.02, 1.0, 4)], count).tolist(),
            "max_accel": rng.uniform(0.5, 4.0, count).tolist(),
            "max_brake": brakes.tolist(),
            "speed": (speed * rng.uniform(0.8, 1.2, count)).tolist(),
            "gap": [0.02] * (count - 1),
        },
        "leader": {"events": events},
        "network": {
            "link": link,
            "delay": step * int(rng.choice([0, 0, 3])),
            "outages": [{"start": max(start, 0.0), "end": 1e6}] * int(loss == "silence"),
        },
        "controller": {
            "kind": "safe_mpc",
            "horizon": 5,
            "min_gap": float(rng.choice([0.0, 1.0])),
            "range_sensor": bool(rng.random() < 0.4),
            "ages": str(rng.choice(["forecast", "current"])),
        },
    }
    if rng.random() < 0.3:
        data["sensors"] = dict(
            zip(
                ("position", "speed", "accel", "range", "range_rate"),
                (0.2 * rng.random(5)).tolist(),
                strict=True,
            )
        )
    if rng.random() < 0.1:
        slopes = [{"position": 0.0, "grade": rng.uniform(-0.08, 0.08)}]
        data["dynamics"] = {
            "rolling": 0.01,
            "brake_efficiency": rng.uniform(0.9, 1.0, count).tolist(),
            "slopes": slopes,
        }
    if count > 2 and rng.random() < 0.3:
        data["manoeuvres"] = [
            {"at": warm_up, "leave": 2},
            {"at": warm_up + step, "join": 2, "behind": int(rng.choice([1, 3]))},
        ]
    return data


def _with_promises(rng, data):
    """Add what goes beyond a uniform platoon that promises nothing."""
    controller, count = data["controller"], data["vehicles"]["count"]
    if rng.random() < 0.75:
        controller["promised_brake"] = rng.uniform(1.9, 2.9)
        data["leader"]["notice"] = float(rng.choice([0.0, rng.uniform(0.0, 2.0)]))
        data["vehicles"]["gap"] = rng.choice([0.02, 3.0, 25.0], count - 1).tolist()
    if rng.random() < 0.4:
        controller["range_sensor"] = True
        data["sensors"] = data.get("sensors", {}) | {
            "delay": data["step"] * int(rng.integers(4)),
            "max_range": rng.choice([None, rng.uniform(2.0, 60.0)]),
        }
    if count > 2 and rng.random() < 0.25 and "manoeuvres" not in data:
        controller["kind"] = [
            *rng.choice(["safe_mpc", "acc", "path", "ploeg"], count - 2).tolist(),
            "safe_mpc",
        ]
    if rng.random() < 0.15:
        data["vehicles"]["max_speed"] = max(data["vehicles"]["speed"]) * rng.uniform(0.9, 1.1) + 0.1


def _safe_start(data):
    """Widen each gap until the start is accepted, so that it is barely safe."""
    while True:
        try:
            scenario = Scenario.model_validate(data)
            return scenario, Loop(scenario)
        except InputError as refusal:
            follower = int(str(refusal).split("unsafe start of vehicle ")[1].split(":")[0])
            data["vehicles"]["gap"][follower - 2] = (
                1.3 * data["vehicles"]["gap"][follower - 2] + 0.05
            )


class _Unreliable:
    """A vehicle's computer in real time. Its commands can come too late, and it can be restarted."""

    def __init__(self, scenario, number, plant, rng):
        self._start = lambda: build_vehicle(scenario, number, realtime=True)
        self._vehicle, self._plant, self._rng = self._start(), plant, rng
        self._late, self._crashes = rng.choice([0.0, 0.05, 0.5]), rng.choice([0.0, 0.05])
        self._previous, self.number, self.link_weights = None, number, {}

    def mend(self):
        self._late = self._crashes = 0.0

    def receive(self, packet):
        self._vehicle.receive(packet)

    def step(self, measurement, forecasts):
        if self._rng.random() < self._crashes:
            self._vehicle = self._start()
        command, packet = self._vehicle.step(measurement, forecasts)
        if self._rng.random() < self._late:
            command = stand_in(self._plant, self.number - 1, self._previous)
        self._previous = command
        return command, packet


class _Overheard:
    """Notes each promise that a vehicle makes, whether or not the radio carries it."""

    def __init__(self, vehicle):
        self._vehicle, self.promises = vehicle, []

    def __getattr__(self, name):
        return getattr(self._vehicle, name)

    def step(self, measurement, forecasts):
        command, packet = self._vehicle.step(measurement, forecasts)
        if packet.promised_path is not None:
            self.promises.append((packet.step, *packet.promised_path))
        return command, packet


@dataclass
class Outcome:
    """By how much, in metres, the least gap exceeds ``min_gap`` and vehicles lead their promises."""

    gap: float
    promise: float
    promises: int


def trial(seed, nonlinear=True, plain=False):
    """Make one random run. A ``plain`` one has no promises, and nothing but the radio fails."""
    rng = np.random.default_rng(seed)
    data, solver = _scenario(rng, seed), rng.choice(["honest", "full throttle", "nonsense"])
    lies = rng.random() < 0.5
    if not nonlinear:
        data.pop("dynamics", None)
    if not plain:
        _with_promises(rng, data)

    def nonsense(closing, wanted, lowest, highest):
        if solver == "full throttle":
            return [1e3] * len(lowest)
        factor = rng.choice([np.nan, np.inf, 1e9, -1e9, 1e9, 1.0])
        return (factor * rng.random(len(lowest))).tolist()

    tracker = Tracker if solver == "honest" else lambda *_: SimpleNamespace(plan=nonsense)
    with patch("aoi_dmpc_ros.vehicle.road.Tracker", tracker):
        return _outcome(rng, data, plain, lies)


def _outcome(rng, data, plain, lies):
    scenario, loop = _safe_start(data)
    if not plain and rng.random() < 0.35:
        loop.vehicles = [
            _Unreliable(scenario, one.number, loop.plant, rng) for one in loop.vehicles
        ]
    loop.vehicles = [*map(_Overheard, loop.vehicles)]
    guarded = [scenario.kind(number) == "safe_mpc" for number in range(1, scenario.count + 1)]
    least, driven = np.inf, [np.array(loop.plant.truth.states)[:, 0]]
    for step in loop:
        least = min(least, np.nanmin(step.after.least_gaps[guarded], initial=np.inf))
        driven.append(np.array(step.after.states)[:, 0])
        if lies:
            rosy = Forecast(1, np.ones(5, np.int64), (LastingAge(0, 1, 1, 0),))
            told = {
                receiver: dict.fromkeys(links, rosy)
                for receiver, links in loop.schedule.forecasts.items()
            }
            loop.schedule = replace(loop.schedule, forecasts=told)
    keys, model = data["vehicles"], road_settings(scenario).errors.model
    leads = [
        least_lead(one.promises, path, data["step"], lag, brake, model)
        for one, path, lag, brake in zip(
            loop.vehicles, np.transpose(driven), keys["lag"], keys["max_brake"], strict=True
        )
    ]
    count = sum(len(one.promises) for one in loop.vehicles)
    return Outcome(float(least - data["controller"]["min_gap"]), min(leads), count)


def drives_on(seed):
    """Return whether a platoon that met a stop, an outage and failing computers follows again."""
    rng = np.random.default_rng(seed)
    data = _scenario(rng, seed)
    data.pop("dynamics", None), data.pop("manoeuvres", None)
    data["step"], data["network"]["delay"] = 0.2, 0.2 * int(rng.integers(2))
    _with_promises(rng, data)
    data["controller"] |= {"kind": "safe_mpc", "horizon": 15}
    data["vehicles"] |= {"max_speed": None, "speed": rng.uniform(0.0, 12.0)}
    data["network"] |= {
        "link": {"success": [0.9]},
        "outages": [{"start": 1.0, "end": rng.uniform(2.0, 9.0)}],
    }
    events = [(2.0, -20.0), (10.0, 0.4), (20.0, 0.0)]
    data["leader"]["events"], data["duration"] = [{"at": at, "accel": a} for at, a in events], 30.0
    scenario, loop = _safe_start(data)
    loop.vehicles = [_Unreliable(scenario, one.number, loop.plant, rng) for one in loop.vehicles]
    for step in loop:
        if step.after.step == 50:
            for vehicle in loop.vehicles:
                vehicle.mend()
    return min(state[1] for state in step.after.states) > 0.5 * step.after.states[0][1] > 0.0
