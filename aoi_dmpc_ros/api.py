"""The names that Python programs may rely on. Everything else in the package may change."""

from contextlib import closing

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.network.scheduling.scheduler import Scheduler, SlotProblem
from aoi_dmpc_ros.report.result import Collector, Result
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan
from aoi_dmpc_ros.simulation.loop import Loop
from aoi_dmpc_ros.stepping import Observation, Simulation

__all__ = [
    "Controller", "Forecast", "InputError", "Measurement", "Observation", "Packet", "Plan",
    "PlatoonError", "Result", "Scenario", "Scheduler", "Simulation", "SlotProblem",
    "load_scenario", "run",
]  # fmt: skip


def run(scenario: Scenario, *, keep_steps: bool = True) -> Result:
    """Run a scenario in this process. Without ``keep_steps`` only the metrics are filled in."""
    if not isinstance(scenario, Scenario):
        raise InputError("run: needs a Scenario; get one from load_scenario")
    loop = Loop(scenario)
    collector = Collector(scenario, keep_steps=keep_steps)
    with closing(loop):
        for step in loop:
            collector.add(step)
    return collector.result()
