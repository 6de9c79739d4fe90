"""Draws a vehicle's log against its fit."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aoi_dmpc_ros.fitting.actuator import is_known, is_moving, spacing
from aoi_dmpc_ros.fitting.vehicle import Check, VehicleFit
from aoi_dmpc_ros.readers.vehicle_log import VehicleLog
from aoi_dmpc_ros.signals import Array

_SPAN = 0.3
"""Accelerations are drawn as means over about so many seconds, which calms the noise."""


def _slopes(log: VehicleLog, speeds: Array) -> tuple[Array, Array]:
    """Return times, and the mean acceleration around each; NaN where the vehicle may stand."""
    rows = max(round(_SPAN / spacing(log)), 1)
    usable = np.where(is_known(log) & is_moving(log), speeds, np.nan)
    spans = log.times[rows:] - log.times[:-rows]
    return log.times[:-rows] + spans / 2.0, (usable[rows:] - usable[:-rows]) / spans


def _accelerations(axes: Axes, log: VehicleLog, fit: VehicleFit) -> None:
    axes.step(log.command_times, log.commands, "0.6", where="post", label="command")
    axes.plot(*_slopes(log, log.speeds), "C0.", markersize=3, label="from the speeds")
    axes.plot(*_slopes(log, fit.response.at(log)[1]), "C1", linewidth=1.2, label="fit")
    axes.set_ylabel("Acceleration [m/s²]")


def save_fit_plot(log: VehicleLog, fit: VehicleFit, check: Check | None, path: Path) -> None:
    """Save speeds, accelerations, the sharpest change and the use of the bounds as a PNG."""
    figure = Figure(figsize=(11.0, 8.0), layout="constrained")
    panels = figure.subplot_mosaic(
        [["speed", "close"], ["accel", "close"], ["bounds", "close"]], width_ratios=[3, 1]
    )
    panels["speed"].plot(log.times, log.speeds, "C0", linewidth=1.0, label="readings")
    panels["speed"].set_ylabel("Speed [m/s]")
    _accelerations(panels["accel"], log, fit)
    _accelerations(panels["close"], log, fit)
    response = fit.response
    times, slopes = _slopes(log, response.at(log)[1])
    sharpest = times[np.nan_to_num(np.abs(np.diff(slopes))).argmax()] - response.dead_time
    panels["close"].set_xlim(sharpest - 1.0, sharpest + 1.0 + response.dead_time + 4 * response.lag)
    panels["close"].set(title="The sharpest change", xlabel="Time [s]")
    bounds = panels["bounds"]
    bounds.plot(log.times, fit.needed / fit.errors.speed, "C1", linewidth=0.8, label="printed")
    if check is not None:
        rest = log.times >= check.start
        used = check.needed[rest] / check.fit.errors.speed
        bounds.plot(log.times[rest], used, "C2", linewidth=0.8, label="of the first part")
        for name in ("speed", "accel", "bounds"):
            label = "held out" if name == "speed" else None
            panels[name].axvspan(check.start, log.times[-1], color="0.93", zorder=0, label=label)
    bounds.axhline(1.0, color="C3", label="limit")
    bounds.set(ylabel="Share of the bounds used", xlabel="Time [s]")
    for name in ("speed", "accel", "bounds"):
        panels[name].set_xlim(log.times[0], log.times[-1])
        panels[name].legend(loc="lower center", bbox_to_anchor=(0.5, 1.0), ncols=3, frameon=False)
    for axes in panels.values():
        axes.grid(alpha=0.4)
    figure.align_ylabels()
    figure.savefig(path, format="png", dpi=110)
