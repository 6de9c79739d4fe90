"""``aoi-dmpc fit-vehicle``. All that it prints is YAML, with the findings as comments."""

import math
import textwrap
from argparse import Namespace
from pathlib import Path

from aoi_dmpc_ros.errors import FAILED, InputError
from aoi_dmpc_ros.fitting.plot import save_fit_plot
from aoi_dmpc_ros.fitting.vehicle import (
    Check,
    VehicleFit,
    check_held_out,
    doubts,
    fit_vehicle,
    untried,
)
from aoi_dmpc_ros.process import doing, setting_up
from aoi_dmpc_ros.readers.vehicle_log import UNITS, VehicleLog, read_vehicle_log
from aoi_dmpc_ros.scenario.yaml_text import format_yaml

_WIDTH = 96


def _pairs(flag: str, assignments: list[str], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not name or not equals:
            raise InputError(f"{flag} {assignment}: must have a form such as {example}")
        if name in pairs:
            raise InputError(f"{flag} {name}: is given twice")
        pairs[name] = value
    return pairs


def _read(arguments: Namespace) -> VehicleLog:
    columns = _pairs("--column", arguments.column, "command=a_des")
    units = _pairs("--unit", arguments.unit, "speed=km/h")
    for flag, pairs in (("--column", columns), ("--unit", units)):
        if unknown := [name for name in pairs if name not in UNITS]:
            raise InputError(f"{flag} {unknown[0]}: must be one of {', '.join(UNITS)}")
    for name, unit in units.items():
        if unit not in UNITS[name]:
            raise InputError(f"--unit {name}: must be one of {', '.join(UNITS[name])}; got {unit}")
    where = _pairs("--where", arguments.where, "vehicle=2")
    return read_vehicle_log(Path(arguments.log).expanduser(), columns, units, where)


def _warnings(texts: list[str]) -> list[str]:
    return [
        line
        for text in texts
        for line in textwrap.wrap(text, _WIDTH, initial_indent="! ", subsequent_indent="  ")
    ]


def _table(fits: dict[str, VehicleFit]) -> list[str]:
    columns = [
        {
            "lag, s": fit.response.lag,
            "dead time, s": fit.response.dead_time,
            "hardest braking shown, m/s^2": fit.max_brake,
            "limit of the brakes, m/s^2": fit.response.brake_limit,
            "share of driving that arrives": round(fit.response.drive_gain, 2),
            "share of braking that arrives": round(fit.response.brake_gain, 2),
            "bound on dead time, s": fit.errors.dead_time,
            "bound on speed, m/s": fit.errors.speed,
            "bound on the model, m/s^2": fit.errors.model,
        }
        for fit in fits.values()
    ]

    def cell(value: float | None) -> str:
        return f"{'not seen' if value in (None, math.inf) else value:>13}"

    rows = [f"  {name:<30}" + "".join(cell(one[name]) for one in columns) for name in columns[0]]
    return [f"{'Fitted to':<32}" + "".join(f"{title:>13}" for title in fits), *rows]


def _verdict(log: VehicleLog, fit: VehicleFit, check: Check) -> list[str]:
    rest = f"the rest, from {check.start:.1f} s on"
    if check.holds:
        return [f"The first part's bounds hold on {rest}.", *_warnings(untried(log, fit, check))]
    failure = (
        f"The first part's bounds FAIL on {rest}: at {log.times[check.needed.argmax()]:.1f} s the "
        f"bound on speed would have to be {check.needed.max():.3g} m/s. Those below cover the whole "
        "log, but another drive may break them too. Record more, and repeat each manoeuvre."
    )
    return _warnings([failure])


def _yaml(fit: VehicleFit) -> str:
    vehicles = {"lag": fit.response.lag, "dead_time": fit.response.dead_time}
    if fit.max_brake is not None:
        vehicles["max_brake"] = fit.max_brake
    bounds = {name: getattr(fit.errors, name) for name in ("speed", "accel", "model", "dead_time")}
    return format_yaml({"vehicles": vehicles, "controller": {"error_bounds": bounds}})


def main(arguments: Namespace) -> int:
    """Print ``vehicles`` and ``controller.error_bounds`` for a log; return 1 if the check fails."""
    plot = Path(arguments.plot or f"{Path(arguments.log).stem}-fit.png").expanduser()
    if plot.suffix.lower() != ".png":
        raise InputError(f"--plot: must end in .png; got {plot}")
    with setting_up():
        log = _read(arguments)
        doing(f"fitting a vehicle to {len(log.times):,} speeds")
        try:
            fit = fit_vehicle(log)
        except InputError as error:
            raise InputError(f"{arguments.log}: {error}") from None
        fits = {"whole log": fit}
        check = None
        try:
            check = check_held_out(log)
        except InputError as error:
            verdict = _warnings(
                [f"The bounds are NOT CHECKED. The log's first part alone: {error}."]
            )
        else:
            fits["first part"] = check.fit
            verdict = _verdict(log, fit, check)
    try:
        save_fit_plot(log, fit, check, plot)
    except OSError as error:
        raise InputError(f"--plot: {plot} cannot be written: {error.strerror}") from None
    lines = [arguments.log, *(f"  {note}" for note in log.notes), f"  drawn in {plot}", ""]
    lines += [*_table(fits), "", *verdict, *_warnings(doubts(log, fit)), ""]
    lines += [
        f"The bounds are for roads like the log's, at up to {log.speeds.max():.1f} m/s.",
        "Add the accelerometer's own error to accel, and set position, range and range_rate yourself.",
    ]
    for line in lines:
        print(f"# {line if line.isprintable() else ascii(line)}".rstrip())
    print(_yaml(fit), end="")
    return FAILED if check is not None and not check.holds else 0
