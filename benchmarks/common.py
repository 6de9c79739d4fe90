"""What the benchmarks share."""

import time
from concurrent.futures import ProcessPoolExecutor

from aoi_dmpc_ros import api

PLEXE = {
    "vehicles": {
        "count": 8,
        "length": 4.0,
        "lag": 0.5,
        "max_accel": 2.5,
        "max_brake": 9.0,
        "speed": 27.78,
        "gap": 20.0,
    },
    "step": 0.1,
}
"""Plexe's standard platoon."""


def timed(function, *arguments):
    """Return the seconds that a call takes."""
    started = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - started


def metrics(name, overrides):
    """Return the metrics of one run."""
    return api.run(api.load_scenario(name, overrides), keep_steps=False).metrics


def over_seeds(name, overrides, seeds):
    """Return the metrics for each seed, computed on all cores."""
    with ProcessPoolExecutor() as pool:
        return list(
            pool.map(metrics, [name] * seeds, [overrides | {"seed": seed} for seed in range(seeds)])
        )


def verdict(label, figure, target, met):
    """Print a figure beside its target."""
    print(f"{label}: {figure} (target {target}: {'met' if met else 'MISSED'})", flush=True)
