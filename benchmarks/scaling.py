"""How time and memory grow with the steps and the vehicles."""

import time
import tracemalloc
from dataclasses import replace

import numpy as np
from common import PLEXE, metrics, table
from radio_trials import BURSTY, network_of

from aoi_dmpc_ros.api import load_scenario
from aoi_dmpc_ros.simulation.assembly.radio import build_channel, build_network_controller
from aoi_dmpc_ros.simulation.assembly.world import build_plant
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.simulation.reports import fleet_report


def scheduling_ms(*, committed):
    """Return the median time for the schedule and forecasts of 100 vehicles."""
    scenario = network_of(99, BURSTY, horizon=20, committed=committed)
    channel = build_channel(scenario)
    controller = build_network_controller(scenario)
    truth = build_plant(scenario).truth
    times = []
    for step in range(200):
        now = replace(truth, step=step)
        started = time.process_time()
        senders = controller.step(channel.report, fleet_report(now)).senders
        times.append(time.process_time() - started)
        channel.transmit(dict.fromkeys(senders), now)
    return 1e3 * np.median(times)


def peak_memory(overrides):
    """Return the most bytes that a run of the paper's platoon holds."""
    tracemalloc.start()
    metrics("paper", overrides)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def least_seconds(name, overrides):
    """Return the least processor time of two runs."""
    times = []
    for _ in range(2):
        started = time.process_time()
        metrics(name, overrides)
        times.append(time.process_time() - started)
    return min(times)


def main():
    """Print the figures."""
    runs = [{"duration": 0.3 * steps, "leader.reference.accel": 0.0} for steps in (1000, 10_000)]
    short, long = (least_seconds("paper", run) for run in runs)
    small, large = map(peak_memory, runs)
    road = PLEXE | {"network.link": BURSTY, "controller.range_sensor": True, "duration": 30.0}
    steps = Loop(load_scenario("speed_wave", road))
    step_ms = np.median([command.solve_ms for step in steps for command in step.commands[1:]])
    ten, hundred = (least_seconds("speed_wave", road | {"vehicles.count": n}) for n in (10, 100))
    rows = {
        "Schedule and forecasts for 100 vehicles, horizon 20, one sender a slot, committed: median": (
            f"{scheduling_ms(committed=True):.1f} ms"
        ),
        "The same, re-planned": f"{scheduling_ms(committed=False):.1f} ms",
        "10,000 steps of `paper` against 1,000": (
            f"{long / short:.1f} times the time, at {1e4 / long:.0f} steps/s"
        ),
        "Their peak memory in Python objects and arrays": (
            f"{large / 1e6:.1f} MB against {small / 1e6:.1f} MB"
        ),
        "A step of `safe_mpc`, median": f"{step_ms:.2f} ms",
        "100 vehicles under `safe_mpc` against 10": f"{hundred / ten:.1f} times the time",
    }
    table("scaling", ("Case", "Measured"), rows.items())
