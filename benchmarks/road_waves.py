"""How much each controller amplifies a wave, by frequency; and the peaks of 30 cars."""

import numpy as np
from common import on_all_cores, save_figure, scenario_run
from matplotlib.figure import Figure
from radio_trials import BURSTY

FREQUENCIES = (0.05, 0.1, 0.2, 0.25, 0.5, 1.0)
GAPS = {"safe_mpc": 4.7, "acc": 35.3, "path": 5.0, "ploeg": 15.9}
FOLLOWERS = 3


def gain(kind, lossy, preview, frequency):
    """Return the gain per vehicle at the leader's frequency, over the last 20 of 50 s."""
    keys = {
        "controller": {"kind": kind, "range_sensor": True},
        "vehicles.count": 1 + FOLLOWERS,
        "vehicles.gap": 6.0 if lossy and kind == "safe_mpc" else GAPS[kind],
        "duration": 50.0,
        "leader": {"sine": {"amplitude": 1.0, "frequency": frequency}, "preview": preview},
        "network": {"link": BURSTY} if lossy else {},
    }
    result = scenario_run("sine_clean", keys)
    wave = np.exp(2j * np.pi * frequency * result.time[300:])
    sizes = np.abs(wave @ result.states[300:, :, 2])
    return (sizes[-1] / sizes[0]) ** (1.0 / FOLLOWERS)


def highest_peak(keys):
    """Return the highest peak acceleration of 29 followers, over the leader's."""
    peaks = np.abs(scenario_run("brake_tap_grows", keys).states[:, :, 2]).max(axis=0)
    return peaks[1:].max() / peaks[0], peaks[-1] / peaks[0]


def main():
    """Print the figures, and draw ``waves.png``."""
    sine = {"sine": {"amplitude": 2.5, "frequency": 0.15}, "preview": False}
    for delay, gap in ((0.0, 4.3), (0.3, 11.8)):
        for label, keys in (("tap", {}), ("sine", {"leader": sine})):
            keys = keys | {"network.delay": delay, "vehicles.gap": gap, "duration": 26.0}
            print(
                f"{label}, delay {delay}: highest and last peak",
                np.round(highest_peak(keys), 3),
                flush=True,
            )
    figure = Figure((11, 4), layout="constrained")
    for axes, lossy in zip(figure.subplots(1, 2, sharey=True), (False, True), strict=True):
        for colour, kind in enumerate(GAPS):
            for preview in (False, True) if kind == "safe_mpc" else (False,):
                gains = on_all_cores(gain, [(kind, lossy, preview, f) for f in FREQUENCIES])
                label = f"{kind}, preview" if preview else kind
                print(label, "lossy" if lossy else "clean", np.round(gains, 3), flush=True)
                style = "x--" if preview else "o-"
                axes.semilogx(
                    FREQUENCIES,
                    gains,
                    style,
                    color=f"C{colour}",
                    label=label,
                )
        axes.axhline(1.0, color="grey", linewidth=0.8)
        axes.set(title="Bursty links" if lossy else "No losses", xlabel="Frequency (Hz)")
        axes.set_xticks([0.05, 0.1, 0.2, 0.5, 1.0], ["0.05", "0.1", "0.2", "0.5", "1"])
    figure.axes[0].set_ylabel("Gain in acceleration, per vehicle")
    figure.axes[0].legend()
    save_figure(figure, "waves.png")
