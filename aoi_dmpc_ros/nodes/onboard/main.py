"""The entry point of the executables on board."""

import gc
import importlib
import os
import sys
import time
from contextlib import ExitStack
from typing import Any

from aoi_dmpc_ros.nodes.main import new_executor, start_ros
from aoi_dmpc_ros.process import StopRequest, run_main

_EXECUTABLES = {
    "onboard_vehicle": ("vehicle", "drives one vehicle, from its own odometry and parameters"),
    "onboard_network_controller": ("centre", "forecasts the ages of the links on board"),
    "stand_in_robot": ("stand_in", "is a kinematic bicycle that takes cmd_vel and gives odom"),
}
_LONGEST_STOP = 4.0
"""Seconds that a node gets to stop its vehicle. ``ros2 launch`` waits for 5."""


def main(executable: str) -> int:
    """Spin a node until a signal ends it."""
    module, job = _EXECUTABLES[executable]
    if {"-h", "--help"} & set(sys.argv):
        print(
            f"usage: ros2 run aoi_dmpc_ros {executable} "
            "[--ros-args [-r __ns:=/NAME] [--params-file FILE] [-p NAME:=VALUE]...]\n\n"
            f"This node {job}.\ndocs/reference/onboard.md lists its parameters and topics."
        )
        return 0
    stop = StopRequest()
    status = run_main(executable, lambda: _spin(module, stop))
    stop.ignore_from_now()
    return status


def _spin_once(executor: Any, node: Any) -> None:
    from rclpy.impl.implementation_singleton import rclpy_implementation as rcl

    try:
        executor.spin_once(timeout_sec=0.1)
    except rcl.RCLError as error:
        # rclpy's lifecycle service raises on a transition that the present state does not have.
        if "transition" not in str(error).lower():
            raise
        node.get_logger().warning("ignored a lifecycle transition that does not apply now")


def _spin(module: str, stop: StopRequest) -> int:
    parent = os.getppid()
    import rclpy

    start_ros()
    with ExitStack() as cleanup:
        cleanup.callback(rclpy.try_shutdown)
        node = importlib.import_module(f"aoi_dmpc_ros.nodes.onboard.{module}").NODE()
        cleanup.callback(node.destroy_node)
        executor = new_executor(by_events=True)
        cleanup.callback(executor.shutdown)
        executor.add_node(node)
        is_launched = node.declare_parameter("launched", False).value
        gc.freeze()  # A collection that visits all that the imports made would delay a command.
        # `ros2 launch` ends on SIGTERM without passing it on.
        while not stop and not (is_launched and os.getppid() != parent):
            _spin_once(executor, node)
        deadline = time.monotonic() + _LONGEST_STOP
        while not node.wind_down() and time.monotonic() < deadline:
            _spin_once(executor, node)
    return 0
