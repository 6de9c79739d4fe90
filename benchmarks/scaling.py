"""How time and memory grow with the steps and the vehicles."""

import time
import tracemalloc
from dataclasses import replace

import numpy as np
from common import PLEXE, metrics, timed, verdict
from radio_trials import BURSTY, network_of

from aoi_dmpc_ros.api import load_scenario
from aoi_dmpc_ros.simulation.assembly.radio import build_channel, build_network_controller
from aoi_dmpc_ros.simulation.assembly.world import build_plant
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.simulation.reports import fleet_report


def scheduling_ms(committed):
    """Return the median time for the schedule and forecasts of 100 vehicles."""
    scenario = network_of(99, BURSTY, horizon=20, committed=committed)
    channel, controller, truth = (
        build_channel(scenario),
        build_network_controller(scenario),
        build_plant(scenario).truth,
    )
    times = []
    for step in range(200):
        now, started = replace(truth, step=step), time.perf_counter()
        senders = controller.step(channel.report, fleet_report(now)).senders
        times.append(time.perf_counter() - started)
        channel.transmit(dict.fromkeys(senders), now)
    return 1e3 * np.median(times)


def peak_memory(overrides):
    """Return the most bytes that a run of the paper's platoon holds."""
    tracemalloc.start()
    metrics("paper", overrides)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    """Print the figures."""
    for committed in (True, False):
        ms = scheduling_ms(committed)
        verdict(
            f"schedule and forecasts, 100 vehicles, committed {committed}",
            f"{ms:.2f} ms",
            "10 ms",
            ms <= 10,
        )

    runs = [{"duration": 0.3 * steps, "leader.reference.accel": 0.0} for steps in (1000, 10_000)]
    metrics("paper", runs[0])
    short, long = (min(timed(metrics, "paper", run) for _ in range(2)) for run in runs)
    verdict(
        "10,000 steps against 1,000",
        f"{long / short:.1f} times, {1e4 / long:.0f} steps/s",
        "11",
        long <= 11 * short,
    )
    small, large = map(peak_memory, runs)
    verdict(
        "their peak memory",
        f"{small / 1e6:.2f} and {large / 1e6:.2f} MB",
        "flat",
        large <= 1.2 * small,
    )

    road = PLEXE | {"network.link": BURSTY, "controller.range_sensor": True, "duration": 30.0}
    step_ms = np.median(
        [c.solve_ms for step in Loop(load_scenario("speed_wave", road)) for c in step.commands[1:]]
    )
    verdict("safe_mpc step, median", f"{step_ms:.3f} ms", "1 ms", step_ms <= 1)
    ten, hundred = (
        min(timed(metrics, "speed_wave", road | {"vehicles.count": n}) for _ in range(3))
        for n in (10, 100)
    )
    verdict("100 vehicles against 10", f"{hundred / ten:.1f} times", "12", hundred <= 12 * ten)
