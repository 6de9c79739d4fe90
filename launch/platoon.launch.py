"""Runs a scenario: a process for each vehicle, the network controller, channel, plant and recorder."""

from aoi_dmpc_ros.nodes.launching import platoon_description


def generate_launch_description():
    """Return the whole platoon."""
    return platoon_description()
