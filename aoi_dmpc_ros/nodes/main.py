"""The entry point of every node executable."""

import gc
import importlib
import os
import signal
import sys
from contextlib import ExitStack, suppress
from typing import Any

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.launching.executables import EXECUTABLES, help_text
from aoi_dmpc_ros.process import StopRequest, run_main, take_turns_in_batches


def main(executable: str) -> int:
    """Spin one of the ``EXECUTABLES`` until the run ends."""
    if {"-h", "--help"} & set(sys.argv):
        print(help_text(executable))
        return 0
    stop = StopRequest()  # Before the slow imports, so that an early Ctrl-C is quiet too.
    status = run_main(executable, lambda: _spin(executable, stop))
    stop.ignore_from_now()
    return status


def start_ros() -> None:
    """Initialise rclpy, and leave the signals to us."""
    os.environ.setdefault("RCUTILS_CONSOLE_OUTPUT_FORMAT", "[{severity}] [{name}]: {message}")
    import rclpy
    from rclpy.impl.implementation_singleton import rclpy_implementation as rcl
    from rclpy.signals import SignalHandlerOptions

    if sys.argv[1:2] not in ([], ["--ros-args"]):
        raise InputError(
            f"{sys.argv[1]}: write parameters as --ros-args -p NAME:=VALUE; see --help"
        )
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except (rcl.RCLError, rcl.UnknownROSArgsError) as error:
        raise InputError(
            f"{error}\nA ROS parameter holds one value, or a list of values of one type such as "
            "[1.0, 2.5]. Anything else goes into the scenario file or the parameter overrides."
        ) from None


def new_executor(*, by_events: bool) -> Any:
    """Return rclpy's usual executor, or else its experimental one, which is driven by events.

    The usual one goes through all subscriptions whenever it waits, which with 100 vehicles takes half
    of a node's time.
    """
    from rclpy.executors import SingleThreadedExecutor

    if by_events:
        with suppress(ImportError):  # It came with rclpy 7.1.4.
            from rclpy.experimental import EventsExecutor

            return EventsExecutor()
    return SingleThreadedExecutor()


def _spin(executable: str, stop: StopRequest) -> int:
    parent = os.getppid()
    gc.disable()  # What the imports make stays, so no collection need ever look at it.
    import rclpy

    from aoi_dmpc_ros.launching.graph import BAG_RECORDER, MOST_ALONE, RECORDER

    start_ros()
    with ExitStack() as cleanup:
        cleanup.callback(rclpy.try_shutdown)
        module, job, _ = EXECUTABLES[executable]
        kind = importlib.import_module(f"aoi_dmpc_ros.nodes.{module}").NODE
        gc.freeze()
        gc.enable()
        first = kind()
        if not first.run_id or not first.settings["launched"]:
            first.get_logger().info(
                f"this node {job}; its scenario is {first.settings['scenario']}"
            )
            first.say_what_is_awaited()
        is_long = first.scenario.count > MOST_ALONE
        if is_long:
            take_turns_in_batches()
        executor = new_executor(by_events=is_long)
        cleanup.callback(executor.shutdown)  # Left to the collector, it may print a traceback.
        for node in (first, *first.companions()):
            cleanup.callback(node.close)
            executor.add_node(node)
            node.announce()
        gc.freeze()  # The nodes stay too, and a collection that visits them costs deadlines.
        while not stop and first.exit_status is None:
            executor.spin_once(timeout_sec=0.1)
            if first.failures:
                raise first.failures[0]
            # `ros2 launch` ends on SIGTERM without passing it on.
            if first.settings["launched"] and os.getppid() != parent:
                break
    was_terminated = first.exit_status is None and stop.signal == signal.SIGTERM
    if was_terminated and executable not in (RECORDER, BAG_RECORDER):
        return stop.exit_status  # So that a launcher takes it for a death, and not for the end.
    return int(first.exit_status or 0)
