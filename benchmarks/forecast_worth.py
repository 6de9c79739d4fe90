"""Gap against comfort, for forecasts at several risks and for fixed time gaps. No car has a range sensor."""

from typing import NamedTuple

import numpy as np
from common import on_all_cores, save_figure, scenario_run, table
from matplotlib.figure import Figure
from radio_trials import BURSTY

STEP = 0.1
SEEDS, PICTURE_SEEDS = 20, 2
"""The picture has many more points than the table, and a run takes seconds."""
SETTLED = 300
"""The first step that counts."""
HARD = 3.0
"""A command that brakes harder than this, in m/s^2, is hard."""


class Radio(NamedTuple):
    """A radio, the seconds driven on it, and what is tried."""

    title: str
    network: dict
    duration: float
    risks: tuple[float, ...]
    time_gaps: list[list[float]]
    """In the shape that promises call for: a long first one, and short others."""


def route(*, announced):
    """Return a good radio with two poor stretches."""
    stretches = [
        {"stretch": [start, start + 1700.0], "success": 0.6, "announced": announced}
        for start in (3000.0, 9000.0)
    ]
    return {"link": {"success": [0.99]}, "outages": stretches}


RISKS = (3e-2, 1e-2, 1e-3, 1e-4)
STEADY = Radio(
    "Steady bursty links",
    {"link": BURSTY},
    230.0,
    RISKS,
    [[0.42, 0.32, 0.32], [0.72, 0.32, 0.32], [1.22, 0.32, 0.32], [1.72, 0.42, 0.32]],
)
KNOWN = Radio("A route with two known poor stretches", route(announced=True), 480.0, RISKS, [])
UNANNOUNCED = Radio(
    "The same stretches, unannounced",
    route(announced=False),
    480.0,
    (3e-2, 1e-4),
    [
        *([first, 0.22, 0.22] for first in (0.42, 0.62, 0.72, 0.82)),
        *([first, 0.32, 0.32] for first in (0.82, 1.12)),
    ],
)
"""A fixed gap does not care what is announced, so these serve for ``KNOWN`` too."""


def outcome(radio, keys):
    """Return the mean gap, hard commands per vehicle and minute, and the mean square of jerk."""
    given = {"network": radio.network, "duration": radio.duration, "settle": SETTLED * STEP}
    result = scenario_run("bursty_cruise", given | {"leader": {}, "vehicles.count": 4} | keys)
    hard = np.mean(result.inputs[SETTLED:, 1:, 0] < -HARD) * 60.0 / STEP
    return result.metrics["settled_mean_gap"], hard, result.metrics["settled_rms_jerk"] ** 2


def point(radio, keys, seeds):
    """Return the mean gap, the hard commands and the RMS jerk over the seeds."""
    runs = on_all_cores(outcome, [(radio, keys | {"seed": seed}) for seed in range(seeds)])
    gap, hard, jerk_squared = np.mean(runs, axis=0)
    print(f"{radio.title}, {keys}: {gap:.2f} m, {hard:.3f}, {jerk_squared**0.5:.3f}", flush=True)
    return gap, hard, jerk_squared**0.5


def by_forecast(radio, seeds):
    """Return a point for each risk, by its name."""
    return {
        f"Risk {100 * risk:g} %": point(radio, {"network.forecast_risk": risk}, seeds)
        for risk in radio.risks
    }


def by_fixed_gaps(radio, seeds):
    """Return a point for each set of time gaps, by its name."""
    return {
        f"Fixed {', '.join(map(str, gaps))} s": point(radio, {"controller.time_gap": gaps}, seeds)
        for gaps in radio.time_gaps
    }


def draw(column, title, forecast, fixed):
    """Draw the hard commands and the jerk against the gap, in two panels."""
    for points, style, label in (
        (forecast, "o-", "forecasts, by risk"),
        (fixed, "s--", "fixed time gaps"),
    ):
        gaps, *discomforts = np.transpose(list(points.values()))
        for axes, values in zip(column, discomforts, strict=True):
            axes.plot(gaps, values, style, label=label)
    for axes in column:
        axes.set_ylim(bottom=0.0)
    column[0].set_title(title)
    column[1].set_xlabel("Mean gap (m)")


def make_table():
    """Compare the two on the known stretches, around the gap at which hard commands become rare."""
    points = by_forecast(KNOWN._replace(risks=(1e-2, 1e-3)), SEEDS)
    points |= by_fixed_gaps(UNANNOUNCED._replace(time_gaps=UNANNOUNCED.time_gaps[1:5]), SEEDS)
    table(
        "forecast_worth.known",
        ["Gaps", "Mean gap", "Hard commands", "RMS jerk"],
        [
            [name, f"{gap:.1f} m", f"{hard:.2f}", f"{jerk:.2f} m/s³"]
            for name, (gap, hard, jerk) in points.items()
        ],
    )


def make_picture():
    """Compare the two on each radio."""
    figure = Figure((12, 6), layout="constrained")
    grid = figure.subplots(2, 3, sharex="col")
    on_steady = by_fixed_gaps(STEADY, PICTURE_SEEDS)
    on_route = by_fixed_gaps(UNANNOUNCED, PICTURE_SEEDS)
    panels = (STEADY, on_steady), (KNOWN, on_route), (UNANNOUNCED, on_route)
    for column, (radio, fixed) in zip(grid.T, panels, strict=True):
        draw(column, radio.title, by_forecast(radio, PICTURE_SEEDS), fixed)
    grid[0, 0].set_ylabel(f"Commands below -{HARD:g} m/s²,\nper vehicle and minute")
    grid[1, 0].set_ylabel("RMS jerk (m/s³)")
    grid[0, 0].legend()
    save_figure(figure, "forecasts.png")


def main():
    """Make the table and ``forecasts.png``."""
    make_table()
    make_picture()
