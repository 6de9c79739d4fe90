"""``aoi-dmpc live``: starts the node graph, and ends all of it when any part ends."""

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace

from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.launching.exits import obituary
from aoi_dmpc_ros.launching.graph import (
    BAG_RECORDER,
    DISPLAY,
    RECORDER,
    NodeProcess,
    Options,
    is_vital,
    node_graph,
    patience,
    require_known,
)
from aoi_dmpc_ros.process import StopRequest
from aoi_dmpc_ros.report.prepare import prepare
from aoi_dmpc_ros.scenario.load import load_scenario, parse_overrides

_POLL = 0.05

Children = dict[str, "subprocess.Popen[bytes]"]


def _start(node: NodeProcess, exits: str) -> "subprocess.Popen[bytes]":
    # Python would put the working directory on the path, where a checkout shadows the messages.
    code = "import sys; sys.path[:] = filter(None, sys.path); import aoi_dmpc_ros.nodes.main as m; "
    command = [sys.executable, "-c", code + "sys.exit(m.main(sys.argv.pop(1)))", node.executable]
    command += ["--ros-args", "-r", f"__node:={node.name}"]
    for name, value in (node.parameters | {"exits": exits}).items():
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    environment = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", **os.environ}
    return subprocess.Popen(
        command, env=environment, stdin=subprocess.DEVNULL, start_new_session=True
    )


def _watch(children: Children, stop: StopRequest, realtime: bool) -> str | None:
    """Wait for the run to end, and return the name of a node whose death ends it, if one does."""
    alive = dict(children)
    while not stop:
        for name, child in list(alive.items()):
            if (status := child.poll()) is None:
                continue
            if name == RECORDER and status >= 0:
                return None
            refused = status == InputError.exit_status and name != DISPLAY
            if refused or (status and is_vital(name, realtime)):
                return name
            if status:
                print(f"{obituary(name, status)}; the run goes on", file=sys.stderr, flush=True)
            del alive[name]
        time.sleep(_POLL)
    return None


def _end(children: Children) -> None:
    """Ask every node to end, and kill those that do not."""
    asked = time.monotonic()
    for child in children.values():
        child.terminate()
    for name, child in children.items():
        try:
            child.wait(max(asked + patience(name) - time.monotonic(), 0.0))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def main(arguments: Namespace) -> int:
    """Run the nodes, and return the recorder's verdict."""
    if not all(importlib.util.find_spec(name) for name in ("rclpy", "aoi_dmpc_ros.msg")):
        raise PlatoonError("live needs rclpy and the built messages: install with pip or colcon")
    options = Options(
        arguments.speed,
        arguments.realtime,
        arguments.vehicles_per_process,
        tuple(arguments.without),
        arguments.record,
    )
    overrides = parse_overrides(arguments.set)
    require_known(load_scenario(arguments.scenario, overrides), options)
    scenario, _, folder = prepare(arguments.scenario, overrides, arguments.seed, arguments.out)
    stop, children = StopRequest(), Children()
    with tempfile.NamedTemporaryFile("w", prefix="aoi_dmpc_ros-") as exits:
        try:
            for node in node_graph(scenario, folder, options):
                children[node.name] = _start(node, exits.name)
            if died := _watch(children, stop, options.realtime):
                print(died, children[died].returncode, file=exits, flush=True)
        finally:
            _end(children)
    if died is not None:
        raise PlatoonError(
            f"{obituary(died, children[died].returncode)}; the rows so far are in {folder}"
        )
    if stop:
        return stop.exit_status
    status = children[RECORDER].returncode
    if options.record and status in (0, 3) and children[BAG_RECORDER].returncode:
        raise PlatoonError(f"the run has finished, but its MCAP file in {folder} is not whole")
    return status
