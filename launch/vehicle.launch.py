"""Starts ``dmpc_vehicle`` alone."""

from aoi_dmpc_ros.nodes.launching import part_description


def generate_launch_description():
    """Return the node."""
    return part_description("dmpc_vehicle")
