"""Draws docs/start/shield.png, from the very paths that the shield compares."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from aoi_dmpc_ros.motion import Body, Errors, piece_at
from aoi_dmpc_ros.safety.paths import FOREMOST, braking_path, measured_envelope
from aoi_dmpc_ros.safety.settings import ShieldSettings

CAR = Body(length=0.0, lag=0.5, max_accel=2.5, max_brake=6.0)
SETTINGS = ShieldSettings(period=0.1, min_gap=2.0, errors=Errors())
SPEED, AGE = 15.0, 0.8
GAP = SETTINGS.min_gap + SPEED * AGE


def _positions(path, times):
    return [piece_at(path, time).at(time)[0] for time in times]


def main():
    """Write the picture."""
    envelope = measured_envelope(
        CAR, (GAP - SPEED * AGE, SPEED, 0.0), 0.0, time=-AGE, queued=[], settings=SETTINGS
    )
    own = braking_path(
        CAR, (0.0, SPEED, 0.0), 0.0, time=0.0, queued=[], settings=SETTINGS, side=FOREMOST
    )
    since, coming = np.linspace(-AGE, 3.8, 200), np.linspace(0.0, 3.8, 200)
    stop = envelope[-1].position
    figure = Figure(figsize=(7.5, 3.6), layout="constrained")
    axes = figure.subplots()
    cruising = GAP + SPEED * since
    axes.fill_between(since, _positions(envelope, since), cruising, color="tab:orange", alpha=0.15)
    axes.plot(since, _positions(envelope, since), color="tab:orange", linewidth=2)
    axes.plot(coming, _positions(own, coming), color="tab:blue", linewidth=2)
    axes.plot([-AGE, 0.0], [-SPEED * AGE, 0.0], color="tab:blue", linewidth=2)
    axes.axvline(0.0, color="grey", linewidth=0.8)
    axes.plot(-AGE, cruising[0], "o", color="tab:orange")
    axes.text(-AGE - 0.05, cruising[0] + 14.0, "its newest\npacket", color="tab:orange", va="top")
    axes.text(1.75, 36.0, "where the vehicle ahead can be", color="tab:orange")
    axes.text(2.2, stop + 0.8, "the envelope: it brakes fully", color="tab:orange")
    axes.text(0.9, 7.0, "our plan: this step's command,\nthen the backup", color="tab:blue")
    axes.annotate(
        "at least min_gap\nat every moment",
        xy=(3.4, stop - SETTINGS.min_gap / 2.0),
        xytext=(2.9, 15.0),
        arrowprops={"arrowstyle": "->"},
    )
    axes.set(xlabel="seconds from now", ylabel="position, m", xlim=(-0.9, 3.8), ylim=(-13.0, 41.0))
    figure.savefig(Path(__file__).resolve().parents[1] / "docs" / "start" / "shield.png", dpi=90)


if __name__ == "__main__":
    main()
