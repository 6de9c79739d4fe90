"""Judges a hostile trial from the true states, with code that shares nothing with the shield."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from plan_audit import Car, PlanAudit
from promise_audit import least_lead

from aoi_dmpc_ros.simulation.assembly.bounds import error_bounds


class Overheard:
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


class Referee:
    """Follows a run, and fills in its outcome."""

    def __init__(self, scenario, loop):
        self._scenario, self._loop = scenario, loop
        keys = [scenario.platoon.each(key).tolist() for key in ("length", "lag", "max_brake")]
        self._model = error_bounds(scenario).model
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
            if index == 0 or self._scenario.is_shielded(index + 1):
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
        if self._is_late:  # The audit of promises knows no dead time, but the gaps rest on them.
            return self.outcome
        tracks = zip(self._loop.vehicles, self._audit.cars, np.transpose(self._driven), strict=True)
        for vehicle, car, driven in tracks:
            step = self._scenario.step
            lead = least_lead(vehicle.promises, driven, step, car.lag, car.brake, self._model)
            self.outcome.promise = min(self.outcome.promise, lead)
            self.outcome.counts["promises"] += len(vehicle.promises)
        return self.outcome
