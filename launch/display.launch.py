"""Starts ``display`` alone, with rviz2 and rqt_plot if asked."""

from aoi_dmpc_ros.nodes.launching import part_description


def generate_launch_description():
    """Return the node."""
    return part_description("display")
