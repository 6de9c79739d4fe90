"""The plan that a vehicle holds, the promises that it has made, and the check of a new plan.

Following the backup keeps ``min_gap`` and every promise. A new command and backup replace it only
if they are shown to do the same. Otherwise the old backup goes on, which needs no check.
"""

import math
from typing import Final

import numpy as np

from aoi_dmpc_ros.motion import Body, Path, State, least_distance
from aoi_dmpc_ros.safety.own_state import OwnState
from aoi_dmpc_ros.safety.paths import (
    FOREMOST,
    HINDMOST,
    Envelopes,
    braking_input,
    braking_path,
    margin,
)
from aoi_dmpc_ros.safety.search import highest_safe
from aoi_dmpc_ros.safety.settings import SPARE_GAP, ShieldSettings
from aoi_dmpc_ros.signals import Array, Measurement, PromisedPath

_COMPROMISES: Final = (0.0, 0.25, 0.5, 0.75, 1.0)
"""Shares of the way from a command that would break a promise to the old backup's."""
_UNPROMISED_STEPS: Final = 2.0
"""A backup is this much longer than the longest promise: a late command and the reserve each take
about a step off it."""
_PROMISE_ROUNDING: Final = 1e-9
"""Metres by which a path may lie behind a promise and still count as keeping it."""

Choice = tuple[float, float]
"""A command for this step, m/s^2, and the steps of gentle braking that follow it."""


class Backup:
    """In each step, call :meth:`observe`, and then :meth:`hold` and :meth:`promise`."""

    def __init__(
        self, body: Body, own: OwnState, settings: ShieldSettings, promised_steps: float
    ) -> None:
        """``promised_steps`` is the most gentle braking that the vehicle promises."""
        self._body = body
        self._settings = settings
        self._longest = promised_steps + _UNPROMISED_STEPS if promised_steps else 0.0
        self._own = own
        self._time = -math.inf
        self._command = 0.0
        self._gentle_steps = 0.0
        self._promises: list[Path] = []
        self._forgotten_until = 0.0
        """Until this time, promises from before a restart may be in force."""

    def observe(self, measurement: Measurement) -> None:
        """Take the step's measurement. In real time, only the plant knows what it applied and holds."""
        settings = self._settings
        is_first = self._time == -math.inf
        self._time = measurement.step * settings.period
        applied = self._command if settings.exact_inputs else None
        if len(measurement.applied):
            applied = measurement.applied.item(0)
        self._own.update(measurement, applied)
        if settings.exact_inputs:
            return
        most = self._body.max_brake
        short_of_full = float((measurement.backup + most).sum())
        self._gentle_steps = short_of_full / (most - settings.promised_brake)
        if is_first:
            self._forgotten_until = self._time + settings.period * math.ceil(self._gentle_steps)

    def due(self) -> Choice:
        """Return what the old backup asks for in this step."""
        command = braking_input(self._body, self._settings.promised_brake, self._gentle_steps)
        return command, max(self._gentle_steps - 1.0, 0.0)

    def spare(self, command: float, gentle_steps: float, vehicles: list[Envelopes]) -> float:
        """Return the metres by which a plan keeps more than ``min_gap`` behind all these vehicles."""
        least = math.inf
        if vehicles:
            path = self._foremost(command, gentle_steps)
            for envelopes in vehicles:
                least = min(margin(path, envelopes, self._settings.min_gap), least)
        return least

    def is_safe(self, vehicles: list[Envelopes], command: float = -math.inf) -> bool:
        """Return whether the old backup is safe, even with a higher ``command`` in this step."""
        due, rest = self.due()
        return self.spare(max(command, due), rest, vehicles) >= 0.0

    def replacement(
        self, wish: float, vehicles: list[Envelopes], coming: list[Envelopes]
    ) -> Choice | None:
        """Return the plan nearest to ``wish`` that is safe and keeps all promises, if any is found.

        The backup shrinks, as fast as promises allow, until it is also safe behind the ``coming``.
        """
        return self._search(wish, self._longest, vehicles, coming)

    def harder(self, wish: float, vehicles: list[Envelopes]) -> Choice | None:
        """Return a replacement that is at no step above the old backup, if any is found.

        It stays safe behind all that the old one was safe behind, so those need not be named.
        """
        due, rest = self.due()
        return self._search(min(wish, due), rest, vehicles, [])

    def abandon(self) -> bool:
        """Make full braking the backup, and return whether that breaks a promise.

        This is for when there is no safe plan. It ends the guarantee of the vehicles behind.
        """
        breaks = self._gentle_steps > 0.0 and not self._keeps_promises(-self._body.max_brake, 0.0)
        self._gentle_steps = 0.0
        self._promises = []
        self._forgotten_until = 0.0
        return breaks

    def hold(self, choice: Choice) -> Array | None:
        """Adopt a plan. Return its inputs for the following steps, up to where it brakes fully."""
        self._command, self._gentle_steps = choice
        if not self._gentle_steps:
            return None
        whole = int(self._gentle_steps)
        brake = self._settings.promised_brake
        inputs = np.empty((whole + 1, 1))
        inputs.fill(-brake)
        inputs[whole, 0] = braking_input(self._body, brake, self._gentle_steps - whole)
        return inputs

    def promise(self, first: float, gentle_steps: float) -> PromisedPath | None:
        """Make a promise if it has gentle steps, and forget those that are fulfilled or implied."""
        if gentle_steps <= 0.0 and not self._promises:
            return None
        path = self._hindmost(first, max(gentle_steps, 0.0))
        self._promises = [old for old in self._promises if not self._keeps(path, old)]
        if gentle_steps <= 0.0:
            return None
        self._promises.append(path)
        position, speed, accel = self._own.low
        brake = self._settings.promised_brake
        return PromisedPath(position, speed, accel, first, brake, gentle_steps)

    def less_reserve(self, gentle_steps: float) -> float:
        """Return fewer gentle steps, which leave ``SPARE_GAP`` and the room that noise may take away.

        A vehicle that promised that room would be bound to its backup after each lucky reading.
        """
        body = self._body
        settings = self._settings
        errors = settings.errors
        gentle = settings.promised_brake
        speed = self._own.low[1]
        braking_time = speed / body.max_brake + body.lag
        noise = 2.0 * (errors.position + (errors.speed + body.lag * errors.accel) * braking_time)
        # Braking fully from a higher speed on shortens the way by the difference of its square.
        way_per_square = (1.0 / gentle - 1.0 / body.max_brake) / 2.0
        left = max(speed - gentle * gentle_steps * settings.period, 0.0)
        sooner = math.sqrt(left**2 + (SPARE_GAP + noise) / way_per_square)
        return (speed - sooner) / (gentle * settings.period)

    def _search(
        self, wish: float, longest: float, vehicles: list[Envelopes], coming: list[Envelopes]
    ) -> Choice | None:
        due, rest = self.due()
        full = -self._body.max_brake
        safe = wish if wish > full else full
        if (most := self._most_gentle(safe, longest, vehicles)) is None:
            lower = highest_safe(lambda command: self.spare(command, 0.0, vehicles), full, safe)
            if lower is None:
                return None
            safe = lower
            most = 0.0
        for share in _COMPROMISES:
            command = safe + share * (due - safe)
            steps = self._most_gentle(command, longest, vehicles) if share else most
            if steps is None:
                continue
            if steps and coming:
                steps = min(steps, max(self._most_gentle(command, longest, coming) or 0.0, rest))
            if (command >= due and steps >= rest) or self._keeps_promises(command, steps):
                return command, steps
        return None

    def _most_gentle(
        self, command: float, longest: float, vehicles: list[Envelopes]
    ) -> float | None:
        """Return about the most gentle steps that are safe after a command, if any number is."""
        high = longest if longest and self._is_within_limit(command) else 0.0
        if high and vehicles:
            obstacle = min([max([path[-1].position for path in one]) for one in vehicles])
            high = min(high, self._steps_to(command, obstacle))
        return highest_safe(lambda steps: self.spare(command, steps, vehicles), 0.0, high)

    def _is_within_limit(self, command: float) -> bool:
        """Return whether the speed limit will leave gentle braking after a command as it is."""
        if self._body.max_speed == math.inf:
            return True
        braking = -self._settings.promised_brake
        return self._own.possible_after(command, braking) == braking

    def _steps_to(self, command: float, obstacle: float) -> float:
        """Guess the gentle steps after which the vehicle stops just short of ``min_gap``.

        Braking at ``g`` in place of ``b`` for a time ``t`` moves the stop on by
        ``(1 - g / b) (w t - g t^2 / 2)``, where ``w = v + lag a``. Only the check counts.
        """
        settings = self._settings
        period = settings.period
        model = settings.errors.model
        _, speed, accel = self._own.high
        soft = settings.promised_brake - model
        full = self._body.max_brake - model
        if soft <= 0.0:  # The model's error has outgrown gentle braking.
            return math.inf
        room = obstacle - settings.min_gap - self._foremost(command, 0.0)[-1].position
        way = max(room - full * period**2 / 8.0, 0.0) / (1.0 - soft / full)
        settles_at = speed + self._body.lag * (accel + model) + period * (command + model)
        settles_at += period * sum(self._own.queued)
        if settles_at <= 0.0 or 2.0 * soft * way >= settles_at**2:
            return math.inf
        return (settles_at - math.sqrt(settles_at**2 - 2.0 * soft * way)) / (soft * period)

    def _keeps_promises(self, command: float, gentle_steps: float) -> bool:
        if self._time < self._forgotten_until:
            return False
        path = self._hindmost(command, gentle_steps) if self._promises else []
        return all(self._keeps(path, old) for old in self._promises)

    def _keeps(self, path: Path, promise: Path) -> bool:
        return least_distance(path, promise, self._time) >= -_PROMISE_ROUNDING

    def _foremost(self, command: float, gentle_steps: float) -> Path:
        return self._path(self._own.high, FOREMOST, command, gentle_steps)

    def _hindmost(self, command: float, gentle_steps: float) -> Path:
        return self._path(self._own.low, HINDMOST, command, gentle_steps)

    def _path(self, state: State, side: float, command: float, gentle_steps: float) -> Path:
        return braking_path(
            self._body,
            state,
            command,
            time=self._time,
            queued=self._own.queued,
            settings=self._settings,
            side=side,
            gentle_brake=self._settings.promised_brake,
            gentle_steps=gentle_steps,
        )
