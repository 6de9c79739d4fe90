"""Draws a drive of robots along a path."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from aoi_dmpc_ros.road.course import Course


class Moment(NamedTuple):
    """The robots at one time, the leader first, in SI units. Points are ``x + iy``."""

    time: float
    points: Sequence[complex]
    speeds: Sequence[float]
    gaps: Sequence[float]
    """From each follower's body to that of its predecessor."""


def draw_robots(
    file: Path,
    course: Course,
    moments: Sequence[Moment],
    outlines: Sequence[Sequence[complex]],
    min_gap: float,
) -> None:
    """Write a PNG of the trails, the bodies' ``outlines`` at the end, and the speeds and the gaps."""
    times, points, speeds, gaps = (np.array(column) for column in zip(*moments, strict=True))
    figure = Figure(figsize=(11.0, 4.0), layout="constrained")
    axes = figure.subplot_mosaic([["floor", "speed"], ["floor", "gap"]])
    floor = axes["floor"]
    floor.plot(course.points.real, course.points.imag, color="0.85", linewidth=7, label="path")
    for index, outline in enumerate(outlines):
        colour = f"C{index}"
        floor.plot(points[:, index].real, points[:, index].imag, colour, linewidth=0.6)
        floor.fill(
            np.real(outline), np.imag(outline), colour, zorder=3, label=f"vehicle_{index + 1}"
        )
        axes["speed"].plot(times, speeds[:, index], colour)
        if index:
            axes["gap"].plot(times, gaps[:, index - 1], colour)
    floor.set(xlabel="x [m]", ylabel="y [m]")
    floor.set_aspect("equal", adjustable="datalim")
    floor.legend(loc="center", ncols=2, frameon=False)
    axes["speed"].set(ylabel="Speed [m/s]")
    axes["gap"].axhline(min_gap, color="0.3", linestyle=":", label="min_gap")
    axes["gap"].set(xlabel="Time [s]", ylabel="Gap [m]", ylim=(0.0, None))
    axes["gap"].sharex(axes["speed"])
    axes["gap"].legend(loc="lower left", frameon=False)
    figure.savefig(file, format="png", dpi=90)
