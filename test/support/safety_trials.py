"""Seeded attempts to bring ``safe_mpc`` closer than ``min_gap``, for tests and benchmarks."""

from collections import Counter
from dataclasses import dataclass, field, replace
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
from plan_audit import Car, PlanAudit
from promise_audit import least_lead

from aoi_dmpc_ros.control.road.driver import Driver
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
    """Widen each gap, or the leader's sight, until the start is accepted: so it is barely safe."""
    while True:
        try:
            scenario = Scenario.model_validate(data)
            return scenario, Loop(scenario)
        except InputError as refusal:
            number = int(str(refusal).split("unsafe start of vehicle ")[1].split(":")[0])
            if number == 1:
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


class _Overheard:
    """Notes what a vehicle says and hears, whether or not the radio carries it."""

    def __init__(self, vehicle):
        self._vehicle = vehicle
        self.promises = []
        """Those that it has not broken openly."""
        self.broke_at = -1
        self.warned_at = self._last_warning = -1
        """The step of the last packet that had told it of a broken promise when it last planned."""
        self._breaks_heard = Counter()

    def __getattr__(self, name):
        return getattr(self._vehicle, name)

    def receive(self, packet):
        if packet.broken_promises > self._breaks_heard[packet.sender]:
            self._last_warning = packet.step
        self._breaks_heard[packet.sender] = packet.broken_promises
        self._vehicle.receive(packet)

    def step(self, measurement, forecasts):
        command, packet = self._vehicle.step(measurement, forecasts)
        self.measurement, self.packet = measurement, packet
        self.warned_at = self._last_warning
        if packet.broken_promises > self._breaks_heard["own"]:
            self.broke_at, self.promises = packet.step, []
        self._breaks_heard["own"] = packet.broken_promises
        if packet.promised_path is not None:
            self.promises.append((packet.step, *packet.promised_path))
        return command, packet


@dataclass
class Outcome:
    """Margins in metres, which must not be negative, and what happened on the way."""

    gap: float = np.inf
    """Of the least gap to a predecessor over ``min_gap``, until that one breaks a promise."""
    promise: float = np.inf
    """Of the vehicles over their promises."""
    plan: float = np.inf
    """Of the plans that had the status ``ok`` or ``limited``, by the audit."""
    counts: Counter = field(default_factory=Counter)


class _Referee:
    """Follows a run, and fills in its outcome."""

    def __init__(self, scenario, loop):
        self._scenario, self._loop = scenario, loop
        keys = [scenario.platoon.each(key).tolist() for key in ("length", "lag", "max_brake")]
        self._model = road_settings(scenario).errors.model
        self._is_late = scenario.actual is not None
        keys.append(scenario.actual.dead_time if self._is_late else [0.0] * scenario.count)
        fastest = 1.2 * scenario.platoon.each("speed").max() + 4.0 * min(scenario.duration, 15.0)
        longest_stop = 8.0 + fastest / (min(keys[2]) - self._model)
        cars = [Car(*values) for values in zip(*keys, strict=True)]
        self._audit = PlanAudit(cars, scenario.step, self._model, longest_stop)
        self._driven = [np.array(loop.plant.truth.states)[:, 0]]
        self._strangers = self._strangers_now()
        self._has_seen = False
        self.outcome = Outcome()

    def _strangers_now(self):
        strangers = self._loop.plant.strangers
        return np.zeros((self._scenario.count, 3)) if strangers is None else strangers.ahead.copy()

    def add(self, step):
        audit, vehicles = self._audit, self._loop.vehicles
        for car, (position, speed, _) in zip(audit.cars, step.before.states, strict=True):
            car.position, car.speed = position, speed
        for index in range(len(vehicles)):
            if index == 0 or self._scenario.kind(index + 1) == "safe_mpc":
                self._judge(index, step)
        for car, vehicle, after in zip(
            audit.cars, vehicles, self._loop.plant.measurements, strict=True
        ):
            if vehicle.broke_at == step.before.step:
                car.promised = None
            if vehicle.packet.promised_path is not None:
                audit.note_promise(car, vehicle.packet.promised_path)
            audit.advance(car, after.applied[0])
        self._driven.append(np.array(step.after.states)[:, 0])
        self._strangers = self._strangers_now()

    def _judge(self, index, step):
        audit, outcome, vehicles = self._audit, self.outcome, self._loop.vehicles
        vehicle, command = vehicles[index], step.commands[index]
        min_gap = self._scenario.controller.min_gap
        name = step.before.ahead[index]
        number, rear, speed = self._strangers[index]
        if name and vehicles[name - 1].broke_at < 0:
            is_hidden = number or (step.after.strangers and step.after.strangers[index])
            gap = (step.after.gaps if is_hidden else step.after.least_gaps)[index]
            outcome.gap = np.fmin(outcome.gap, gap - min_gap)
        outcome.counts[command.status] += 1
        self._has_seen |= bool(vehicle.measurement.stranger)
        outcome.counts["broken for nothing"] += vehicle.broke_at >= 0 and not self._has_seen
        if command.status not in ("ok", "limited"):
            return
        rears = []
        # No one can know of a broken promise before hearing of it, or of a stranger before seeing it.
        if name and vehicles[name - 1].broke_at <= vehicle.warned_at:
            rears.append(audit.rear_of(audit.cars[name - 1]))
            outcome.counts["hidden and unheard"] += bool(number and command.age > 5)
        has_crashed = any(hit.stranger == number for hit in step.before.stranger_collisions)
        if number and number == vehicle.measurement.stranger and not has_crashed:
            hardest = self._scenario.controller.stranger_brake
            rears.append(audit.rear_of_stranger(rear, speed, hardest))
            outcome.counts["behind a stranger"] += 1
        if rears:
            own = audit.foremost(audit.cars[index], [*command.input, *command.backup.ravel()])
            outcome.plan = min(outcome.plan, (np.min(rears, axis=0) - own).min() - min_gap)

    def finish(self):
        if (
            self._is_late
        ):  # The audit of promises knows no dead time. The gaps rest on them, though.
            return self.outcome
        tracks = zip(self._loop.vehicles, self._audit.cars, np.transpose(self._driven), strict=True)
        for vehicle, car, driven in tracks:
            step = self._scenario.step
            lead = least_lead(vehicle.promises, driven, step, car.lag, car.brake, self._model)
            self.outcome.promise = min(self.outcome.promise, lead)
            self.outcome.counts["promises"] += len(vehicle.promises)
        return self.outcome


def trial(seed, nonlinear=True, plain=False, strangers=False, dead_time=False):
    """Make one random run. A ``plain`` one has no promises, and nothing but the radio fails."""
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
    loop.vehicles = [*map(_Overheard, loop.vehicles)]
    referee = _Referee(scenario, loop)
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
