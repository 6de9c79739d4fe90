"""Seeded attempts to bring a shielded vehicle closer than ``min_gap``, for tests and benchmarks."""

from dataclasses import replace
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
from referee import Overheard, Referee
from wild_policies import Tapped, forged

from aoi_dmpc_ros.control.road.driver import Driver
from aoi_dmpc_ros.control.road.tracking import Tracker
from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.plant.interface import stand_in
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Forecast, LastingAge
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


def _with_strangers(rng, data):
    """Add strangers that enter, brake and leave, around the leader's braking and an outage."""
    vehicles, step = data["vehicles"], data["step"]
    count, speed = vehicles["count"], max(vehicles["speed"])
    brakes_at = data["leader"]["events"][1]["at"]
    data.pop("manoeuvres", None)
    vehicles["gap"] = (6.0 + speed * rng.uniform(0.3, 3.0, count - 1)).tolist()
    data["controller"] |= {
        "range_sensor": True,
        "stranger_brake": rng.uniform(4.0, 10.0),
        "time_gap": rng.choice([None, rng.uniform(1.0, 3.0)]),
    }
    if rng.random() < 0.7:
        start = max(brakes_at + rng.uniform(-10.0, 3.0) * step, 0.0)
        data["network"]["outages"] = [{"start": start, "end": start + rng.uniform(0.5, 8.0)}]
    data["cut_ins"] = []
    for at in np.sort(rng.uniform(0.0, brakes_at + 1.0, rng.integers(1, 4))).tolist():
        ahead_of = int(rng.integers(2 if data["cut_ins"] else 1, count + 1))
        braking = -data["controller"]["stranger_brake"] * min(rng.uniform(0.0, 1.5), 1.0)
        data["cut_ins"].append(
            {
                "at": at,
                "ahead_of": ahead_of,
                "length": rng.uniform(0.1, 4.5),
                "gap": (2.0 + speed) * rng.uniform(0.1, 5.0) if ahead_of == 1 else None,
                "speed": rng.choice([None, speed * rng.uniform(0.6, 1.1)]),
                "events": [{"at": at + rng.uniform(0.0, 3.0), "accel": braking}][: rng.integers(2)],
                "until": rng.choice([None, max(at, brakes_at) + step + rng.uniform(0.0, 3.0)]),
            }
        )


def _with_dead_time(rng, data):
    """Add dead times that lie anywhere within their bounds, and often at one end."""
    count, step = data["vehicles"]["count"], data["step"]
    longest = min(12.0 * step, 0.6)
    whole_steps = step * np.arange(rng.integers(2, 10))
    believed = rng.choice(
        [*whole_steps[whole_steps <= longest][[0, -1]], *rng.uniform(0.0, longest, 3)], count
    )
    bound = float(rng.choice([0.0, *rng.uniform(0.0, longest / 2.0, 2)]))
    actual = np.maximum(believed + bound * np.clip(rng.uniform(-2.0, 2.0, count), -1.0, 1.0), 0.0)
    data["vehicles"]["dead_time"] = believed.tolist()
    data["controller"]["error_bounds"] = {"dead_time": bound}
    data["actual"] = {"dead_time": actual.tolist()}
    data["duration"] += 2.0 * longest


def _safe_start(data):
    """Widen each gap, or the sensors' range, until the start is accepted: so it is barely safe."""
    while True:
        try:
            scenario = Scenario.model_validate(data)
            return scenario, Loop(scenario)
        except InputError as refusal:
            number = int(str(refusal).split("unsafe start of vehicle ")[1].split(":")[0])
            if "sensors.max_range" in str(refusal):
                data["sensors"]["max_range"] *= 1.3
            else:
                gaps = data["vehicles"]["gap"]
                gaps[number - 2] = 1.3 * gaps[number - 2] + 0.05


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


def _with_shielded(rng, data, kind):
    """Put another controller behind the shield, at a gap that is usually too short for it."""
    controller = data["controller"]
    controller |= {"kind": kind, "shield": True, "spacing": rng.uniform(0.0, 5.0)}
    controller["time_gap"] = rng.uniform(0.05, 0.5)
    controller["radio_timeout"] = rng.choice([None, 2.0 * data["step"]])


def _with_false_packets(data):
    data.pop("manoeuvres", None)
    data["controller"] |= {"trust_radio": False, "range_sensor": True}


def trial(
    seed, nonlinear=True, plain=False, strangers=False, dead_time=False, kind=None, trust_radio=True
):
    """Make one random run. A ``plain`` one has no promises, and nothing but the radio fails.

    With a ``kind``, all followers are that, behind the shield. Without trust, all packets are forged.
    """
    rng = np.random.default_rng(seed)
    data, solver = _scenario(rng, seed), rng.choice(["honest", "full throttle", "nonsense"])
    lies = rng.random() < 0.5
    if not nonlinear:
        data.pop("dynamics", None)
    if not plain:
        _with_promises(rng, data)
    if strangers:
        _with_strangers(rng, data)
    if dead_time:
        _with_dead_time(rng, data)
    if kind:
        _with_shielded(rng, data, kind)
    if not trust_radio:
        _with_false_packets(data)

    def nonsense(closing, wanted, lowest, highest):
        if solver == "full throttle":
            return [1e3] * len(lowest)
        factor = rng.choice([np.nan, np.inf, 1e9, -1e9, 1e9, 1.0])
        return (factor * rng.random(len(lowest))).tolist()

    tracker = Tracker if solver == "honest" else lambda *_: SimpleNamespace(plan=nonsense)
    # The driver's easing off behind a stranger would keep a wild optimiser away from the shield.
    driver = Driver if solver == "honest" else _heedless
    with patch.multiple("aoi_dmpc_ros.vehicle.road", Tracker=tracker, Driver=driver):
        return _outcome(rng, data, plain, lies)


def mixed_trial(seed, **kind):
    """Make a trial of which every other has strangers, and every third dead time."""
    return trial(seed, False, strangers=seed % 2 == 1, dead_time=seed % 3 == 2, **kind)


def judged(data):
    """Return the outcome of a given scenario."""
    return _outcome(None, data, plain=True, lies=False)


def _heedless(body, settings, *, leading, following, **_):
    return following or leading


def _outcome(rng, data, plain, lies):
    scenario, loop = _safe_start(data)
    if not plain and rng.random() < 0.35:
        loop.vehicles = [
            _Unreliable(scenario, one.number, loop.plant, rng) for one in loop.vehicles
        ]
    if not scenario.controller.trust_radio:
        loop.vehicles = [Tapped(one, lambda packet: forged(packet, rng)) for one in loop.vehicles]
    loop.vehicles = [*map(Overheard, loop.vehicles)]
    referee = Referee(scenario, loop)
    for step in loop:
        referee.add(step)
        if lies:
            rosy = Forecast(1, np.ones(5, np.int64), (LastingAge(0, 1, 1, 0),))
            told = {
                receiver: dict.fromkeys(links, rosy)
                for receiver, links in loop.schedule.forecasts.items()
            }
            loop.schedule = replace(loop.schedule, forecasts=told)
    return referee.finish()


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
