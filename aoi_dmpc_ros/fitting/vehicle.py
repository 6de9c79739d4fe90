"""A scenario's numbers for a logged vehicle, and what the log leaves open."""

import math
from dataclasses import dataclass, replace

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.fitting.actuator import is_known, is_moving, spacing, standing_speed
from aoi_dmpc_ros.fitting.bounds import Mismatch, rounded_up
from aoi_dmpc_ros.fitting.estimate import MAX_DELAY, Response, estimate
from aoi_dmpc_ros.motion import Errors
from aoi_dmpc_ros.readers.vehicle_log import VehicleLog
from aoi_dmpc_ros.signals import Array

MARGIN = 1.25
"""The bounds are this many times the least that allow the log, since another drive will differ."""
_FITTED_SHARE = 0.7
_FINE_SPACING = 0.11
"""Readings that come this often, s, are never too coarse: it is about a controller's step."""
_FINE_DEAD_TIME = 0.05
"""A dead time that is known to this, s, counts as told apart from the lag."""
_HARD_BRAKING = 4.0
"""In m/s^2. Short of this and of its brakes' limit, a vehicle has not braked hard."""
_PLAUSIBLE_GAINS = (0.4, 2.0)


@dataclass(frozen=True)
class VehicleFit:
    """What a log says of a vehicle."""

    response: Response
    max_brake: float | None
    """The hardest braking that was shown, m/s^2; None if that is within the model's error."""
    errors: Errors
    needed: Array
    """By reading, the bound on ``speed`` that it needs, m/s."""


@dataclass(frozen=True)
class Check:
    """How a fit to the first part of a log does on the rest."""

    start: float
    """Where the rest begins, s."""
    fit: VehicleFit
    needed: Array
    """By reading of the whole log, the bound on ``speed`` that it needs under that fit, m/s."""

    @property
    def holds(self) -> bool:
        """Whether the bounds allow every reading."""
        return bool(self.needed.max() <= self.fit.errors.speed)


def _actuator(log: VehicleLog, response: Response) -> Array:
    """Return the acceleration of the shield's model by reading, and 0 where the log cannot show it."""
    accels, _ = replace(response, drive_gain=1.0, brake_gain=1.0).at(log)
    return np.where(is_known(log) & is_moving(log), accels, 0.0)


def _is_coarse(log: VehicleLog, response: Response) -> bool:
    return spacing(log) > max(_FINE_SPACING, (response.lag + response.dead_time) / 2.0)


def _require_plausible(log: VehicleLog, response: Response) -> None:
    """Refuse a gain that points to a wrong column, unit or sign, on the side that was used most."""
    accels = _actuator(log, response)
    drives = np.sum(accels * np.abs(accels)) > 0.0
    gain = response.drive_gain if drives else response.brake_gain
    if not _PLAUSIBLE_GAINS[0] <= gain <= _PLAUSIBLE_GAINS[1]:
        raise InputError(
            f"the speed changes by {gain:.2g} times what is commanded; the command must be an "
            "acceleration, negative for braking. Check --column and --unit"
        )


def fit_vehicle(log: VehicleLog) -> VehicleFit:
    """Return the model and the bounds for a log, rounded as they are printed."""
    if len(log.times) > 2 and log.speeds.min() < -2.0 * standing_speed(log):
        raise InputError(
            f"the speed is {log.speeds.min():.3g} m/s at {log.times[log.speeds.argmin()]:g} s, "
            "but the shield's model never reverses; fit a part that goes forwards"
        )
    response, dead_time_error = estimate(log)
    _require_plausible(log, response)
    response = replace(
        response,
        lag=round(response.lag, 3),
        dead_time=round(response.dead_time, 3),
        brake_limit=round(response.brake_limit, 2),
    )
    if _is_coarse(log, response):
        dead_time_error = max(dead_time_error, spacing(log))
    dead_time_error = min(rounded_up(dead_time_error), MAX_DELAY)
    mismatch = Mismatch(log, response, dead_time_error)
    speed, model = mismatch.least_bounds()
    reached = round(-float(_actuator(log, response).min()), 2)
    # In the log, drag may have made up for weak brakes. Near standstill it will not.
    model = max(model, (1.0 - response.brake_gain) * reached)
    speed = rounded_up(MARGIN * speed)
    model = rounded_up(MARGIN * model)
    return VehicleFit(
        response=response,
        max_brake=reached if reached > model else None,
        # A reading of the true acceleration is as far from the model's actuator as the model is off.
        errors=Errors(speed=speed, accel=model, model=model, dead_time=dead_time_error),
        needed=mismatch.reading_errors(model),
    )


def check_held_out(log: VehicleLog) -> Check:
    """Fit the first part of a log in the same way, and try those bounds on the rest."""
    driven = log.times[is_moving(log)]
    start = float(driven[round(_FITTED_SHARE * len(driven))])
    fit = fit_vehicle(log.until(start))
    mismatch = Mismatch(log, fit.response, fit.errors.dead_time)
    return Check(start, fit, mismatch.reading_errors(fit.errors.model))


def _about_brakes(log: VehicleLog, fit: VehicleFit) -> list[str]:
    limit = fit.response.brake_limit
    if fit.max_brake is None:
        return [
            "The log cannot tell max_brake: it has no braking beyond the model's error. "
            "Record full braking."
        ]
    if limit == math.inf and fit.max_brake < _HARD_BRAKING:
        return [
            "The log cannot tell how strong the brakes are: it has no hard braking. max_brake is "
            "only the hardest that it shows. Record full braking before you raise it."
        ]
    held = np.maximum(np.searchsorted(log.command_times, log.times, side="right") - 1, 0)
    braking = -log.commands[held][is_known(log) & is_moving(log)]
    is_moderate = (braking > 0.2 * fit.max_brake) & (braking < 0.8 * fit.max_brake)
    falls_short = limit < math.inf or fit.response.brake_gain < 0.95
    if falls_short and spacing(log) * np.count_nonzero(is_moderate) < 1.0:
        return [
            "The log cannot tell a limit of the brakes from brakes that give only a share of "
            "every command. Record moderate braking too."
        ]
    return []


def doubts(log: VehicleLog, fit: VehicleFit) -> list[str]:
    """Return what the log cannot tell, each with its remedy."""
    response = fit.response
    delay = response.lag + response.dead_time
    found = _about_brakes(log, fit)
    if _is_coarse(log, response):
        found.append(
            f"The log cannot tell the dead time: a speed every {spacing(log):.2g} s is too coarse for "
            f"a vehicle that answers in {delay:.2g} s. Record ten or more a second."
        )
    elif fit.errors.dead_time > max(_FINE_DEAD_TIME, delay / 4.0):
        found.append(
            f"The log cannot tell lag from dead time, which add up to about {delay:.2g} s. "
            "Record larger and more sudden changes of the command."
        )
    if max(response.lag, response.dead_time) >= MAX_DELAY:
        found.append(
            f"The lag or the dead time is at the limit of {MAX_DELAY:g} s. "
            "Check that one clock stamped commands and speeds."
        )
    if log.is_trace:
        found.append(
            "The log cannot tell the sensors' noise, which a run's trace leaves out. If the scenario "
            "has sensors.speed or sensors.accel, add them to the bounds below."
        )
    return found


def untried(log: VehicleLog, fit: VehicleFit, check: Check) -> list[str]:
    """Return what the held-out part was too gentle to try."""
    accels = _actuator(log, fit.response)
    rest = accels[log.times >= check.start]
    if np.ptp(rest) < np.ptp(accels) / 10.0:
        return ["The command hardly changes in that part, so the check says little."]
    if fit.max_brake is not None and -rest.min() < 0.9 * fit.max_brake:
        return ["That part has no braking as hard as max_brake, so the brakes are not checked."]
    return []
