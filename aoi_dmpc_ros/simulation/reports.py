"""Stands in for the vehicles' reports to the network controller."""

from aoi_dmpc_ros.network.fleet import FleetReport
from aoi_dmpc_ros.signals import Truth


def fleet_report(truth: Truth) -> FleetReport:
    """Return the reports as if they had no error, came at once and took no room on the channel."""
    return FleetReport(
        step=truth.step,
        states=truth.states,
        gaps=truth.gaps,
        predecessors=truth.ahead,
        next_predecessors=truth.next_ahead,
        awaited=truth.awaits,
    )
