"""``aoi-dmpc run``."""

from argparse import Namespace

from aoi_dmpc_ros.process import StopRequest
from aoi_dmpc_ros.report.prepare import prepare
from aoi_dmpc_ros.report.recording import Recording, exit_status
from aoi_dmpc_ros.report.terminal import ProgressBar, summary_text
from aoi_dmpc_ros.scenario.load import parse_overrides


def main(arguments: Namespace) -> int:
    """Step the loop, and keep what was recorded however it ends."""
    scenario, loop, folder = prepare(
        arguments.scenario, parse_overrides(arguments.set), arguments.seed, arguments.out
    )
    stop = StopRequest()
    recording = Recording(scenario, folder)
    progress = ProgressBar(loop.steps)
    try:
        for step in loop:
            recording.add(step)
            progress.advance()
            if stop:
                break
    finally:
        progress.close()
        complete = recording.metrics.steps == loop.steps
        cause = "stopped" if stop else "failed"
        summary = recording.close(ended_early=None if complete else cause)
    print(summary_text(summary, folder))
    return exit_status(summary) if complete else stop.exit_status
