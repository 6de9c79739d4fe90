"""The controllers side by side: the paper's example, an emergency stop, an outage and a speed wave."""

import numpy as np
from common import PLEXE, over_seeds
from radio_trials import BURSTY

from aoi_dmpc_ros import api

AGES = [{"controller.ages": ages} for ages in ("forecast", "worst_case", "current")]
BASELINES = [{"controller.kind": kind} for kind in ("acc", "path", "ploeg")]
ROAD = PLEXE | {"controller.worst_case_age": 10, "leader": {}}
STOP = {
    "duration": 60.0,
    "leader": {"events": [{"at": 50.0, "accel": -8.0}]},
    "network.link": BURSTY,
    "controller.range_sensor": True,
}
OUTAGE = {
    "duration": 160.0,
    "vehicles.count": 4,
    "network.outages": [{"start": 70.0, "end": 80.0, "success": 0.6, "announced": True}],
    "network.forecast_risk": 0.0002,
}
WAVE = {"duration": 90.0, "settle": 45.0, "leader": {"sine": {"amplitude": 2.78, "frequency": 0.2}}}
COLUMNS = {
    "collided": np.sum,
    "min_gap": np.min,
    "mean_gap": np.mean,
    "settled_mean_gap": np.mean,
    "rms_accel": np.mean,
    "rms_jerk": np.mean,
    "settled_peak_brake": np.max,
    "string_amplification": np.mean,
}


def paper():
    """Print the platoon's length from step 20 on, and the last vehicle's chatter."""
    braking = {"controller.terminal": "braking"}
    for name, keys in (
        ("paper", {}),
        ("paper", braking),
        ("paper", braking | {"controller.weights.input_change": 5}),
        ("paper_tuned", {}),
    ):
        for ages in AGES[:2]:
            runs = [
                api.run(api.load_scenario(name, keys | ages | {"seed": seed})) for seed in range(20)
            ]
            length = np.array([run.gaps[20:, 1:].sum(axis=1) for run in runs])
            chatter = np.sqrt(np.mean([np.diff(run.inputs[20:, 2, 0]) ** 2 for run in runs]))
            trouble = sum(
                run.metrics[key] for run in runs for key in ("collided", "fallbacks", "recoveries")
            )
            print(
                f"{name} {keys | ages}: mean {length.mean():.2f}, peak {length.max():.2f},"
                f" chatter {chatter:.2f}, trouble {trouble}"
            )


def road(title, keys, variants, seeds):
    """Print a row per variant."""
    print(f"{title}, {seeds} seeds: {', '.join(COLUMNS)}")
    for variant in variants:
        runs = over_seeds("speed_wave", ROAD | keys | variant, seeds)
        cells = [
            combine([np.nan if run[key] is None else run[key] for run in runs])
            for key, combine in COLUMNS.items()
        ]
        print(f"  {variant}: {', '.join(f'{cell:.2f}' for cell in cells)}", flush=True)


def main():
    """Print the tables."""
    paper()
    road("speed wave", WAVE, AGES[:1] + BASELINES, 1)
    road("announced outage", OUTAGE, AGES, 10)
    road("emergency stop", STOP, AGES + BASELINES, 200)
    road("the same with no range sensor", STOP | {"controller.range_sensor": False}, AGES, 200)
