"""The half of a launch file that needs the product: it checks the request and lists the nodes.

``launch/helpers.py`` runs this in a process of its own, with a request as JSON on the standard
input, and reads the answer from the standard output.
"""

import json
import sys
from argparse import ArgumentTypeError
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.launching import graph, parameters
from aoi_dmpc_ros.launching.arguments import positive_count, speed_factor
from aoi_dmpc_ros.launching.executables import COMMON, settings
from aoi_dmpc_ros.launching.exits import exit_policy, patience
from aoi_dmpc_ros.launching.robots import robots_plan
from aoi_dmpc_ros.process import run_main
from aoi_dmpc_ros.report.prepare import prepare
from aoi_dmpc_ros.scenario.load import load_scenario, parse_mapping
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.scenario.yaml_text import format_yaml, parse_yaml
from aoi_dmpc_ros.views.viewers import plotted, quantities, rviz_config

T = TypeVar("T")

_PLANTS = {"kinematic": graph.PLANT, "odometry": graph.ADAPTER}
_LOG_LEVELS = ("debug", "info", "warn", "error", "fatal")
_FREE = ("start_timeout", "odometry_timeout", "shared_frame", "autostart")
"""The parameters that a parameter file may set for single nodes. The others are the run's."""


def _flag(text: str) -> bool:
    return _one_of(("true", "false", "1", "0"))(text) in ("true", "1")


def _one_of(choices: tuple[str, ...]) -> Callable[[str], str]:
    def choose(text: str) -> str:
        if text.lower() not in choices:
            raise ArgumentTypeError(f"must be one of {', '.join(choices)}; got {text!r}")
        return text.lower()

    return choose


class _Request:
    """The launch arguments, and behind them the parameters that the nodes would be given."""

    def __init__(self, request: dict[str, Any]) -> None:
        self.namespace: str = request["namespace"]
        self._arguments: dict[str, str] = request["arguments"]
        inherited = []
        for entry in request["inherited"]:
            if isinstance(entry, str):
                inherited += parameters.read_parameter_file(entry)
            else:
                inherited.append(parameters.Block("SetParameter", "/**", entry))
        path = self._arguments["params_file"]
        # When we are included, the file may be the parent's own, which has nothing for us.
        choose = parameters.require_ours if request["is_main"] else parameters.select
        own, warnings = choose(parameters.read_parameter_file(path) if path else [], self.namespace)
        for warning in warnings:
            print(f"warning: {warning}", file=sys.stderr)
        self.blocks = parameters.select(inherited, self.namespace)[0] + own
        self._parameters = parameters.merged(self.blocks)
        if isinstance(self._parameters.get("speed"), int | float):
            self._parameters["speed"] = self._parameters["speed"] or "max"

    def read(self, name: str, convert: Callable[[str], T], default: T) -> T:
        """Return a launch argument, or else the parameter of its name, or else the default."""
        text = self._arguments.get(name) or str(self._parameters.get(name, ""))
        try:
            return convert(text) if text else default
        except ArgumentTypeError as error:
            raise InputError(f"{name}: {error}") from None

    def flag(self, name: str, *, default: bool = False) -> bool:
        """Do as :meth:`read`, for a value that is true or false."""
        return self.read(name, _flag, default)

    @property
    def overrides(self) -> dict[str, Any]:
        """The scenario's keys that are replaced. Arguments win over parameters."""
        seed = self._arguments["seed"]
        return (
            parameters.scenario_keys(self._parameters)
            | parse_mapping(self.read("overrides", str, ""))
            | ({"seed": parse_yaml(seed, "seed")} if seed else {})
        )

    def own_parameters(self, node: graph.NodeProcess) -> dict[str, Any]:
        """Return what is set for one node, beyond what the run decides."""
        known = settings(node.executable)
        given = parameters.merged(b for b in self.blocks if b.matches(self.namespace, node.name))
        own = {
            name: parameters.checked(name, known[name], value)
            for name, value in given.items()
            if name in known and name in _FREE
        }
        for name in ("autostart", "use_sim_time"):
            if name in (*known, "use_sim_time") and (self._arguments.get(name) or name in given):
                own[name] = self.flag(name)
        return own


def _options(request: _Request) -> graph.Options:
    plant = _PLANTS[request.read("plant", _one_of(tuple(_PLANTS)), "kinematic")]
    return graph.Options(
        speed=request.read("speed", speed_factor, 1.0),
        realtime=request.flag("realtime") or plant == graph.ADAPTER,
        vehicles_per_process=request.read("vehicles_per_process", positive_count, None),
        without=tuple(request.read("without", str, "").replace(",", " ").split()),
        record=request.flag("record"),
        plant=plant,
    )


def _viewers(request: _Request, scenario: Scenario) -> dict[str, Any]:
    """Return rviz2's configuration and rqt_plot's topics, for those of them that are asked for."""
    viewers: dict[str, Any] = {}
    if request.flag("rviz"):
        if scenario.vehicles is None:
            print("subsystems have no road to show; the run goes on without rviz2", file=sys.stderr)
        else:
            viewers["rviz2"] = rviz_config(scenario, request.namespace)
    if request.flag("plot"):
        viewers["rqt_plot"] = [
            f"{graph.vehicle_name(number)}/{name}"
            for number in plotted(scenario)
            for name in quantities(scenario, number)
        ]
    return viewers


def _part(request: _Request, part: str, source: str, options: graph.Options) -> graph.NodeProcess:
    """Return one node, which joins the run of the recorder that it finds."""
    executable = name = options.plant if part == graph.PLANT else part
    own = options.parameters | {"scenario": source, "overrides": format_yaml(request.overrides)}
    if part == graph.RECORDER:
        own["out"] = request.read("out", str, "")
    elif part == "dmpc_vehicle":
        own |= {key: request.read(key, positive_count, 1) for key in ("vehicle", "count")}
        name = graph.vehicle_name(int(own["vehicle"]))
    return graph.NodeProcess(executable, name, own)


def answer(asked: dict[str, Any]) -> dict[str, Any]:
    """Return the nodes and windows of a whole run, whose folder is then claimed, or of a ``part``."""
    request = _Request(asked)
    options = _options(request)
    source = request.read("scenario", str, str(COMMON["scenario"].default))
    respawn = request.flag("use_respawn")
    if respawn and not options.realtime:
        raise InputError("use_respawn: needs realtime:=true; in lockstep a node's state is lost")
    scenario = load_scenario(source, request.overrides)
    graph.require_known(scenario, options)
    result = {
        "viewers": _viewers(request, scenario),
        "keep_viewers": request.flag("keep_viewers"),
        "shutdown": request.flag("shutdown", default=True),
        "log_level": request.read("log_level", _one_of(_LOG_LEVELS), ""),
    }
    if asked["part"]:
        nodes = [_part(request, asked["part"], source, options)]
    else:
        # A first pass, so that a wrong parameter is refused before the folder is claimed.
        for node in graph.node_graph(scenario, Path(), options):
            request.own_parameters(node)
        *_, folder = prepare(
            source, request.overrides, seed=None, out=request.read("out", str, None)
        )
        nodes = graph.node_graph(scenario, folder, options)
    policy = partial(
        exit_policy, realtime=options.realtime, respawn=respawn, alone=bool(asked["part"])
    )
    result["nodes"] = {
        node.name: {
            "executable": node.executable,
            "parameters": node.parameters | request.own_parameters(node),
            "on_exit": {end: one._asdict() for end, one in policy(node.name)._asdict().items()},
            "patience": patience(node.name),
        }
        for node in nodes
    }
    return result


def _serve() -> int:
    with redirect_stdout(sys.stderr):  # A plug-in may print.
        asked = json.load(sys.stdin)
        result = robots_plan(asked["arguments"]) if asked["part"] == "robots" else answer(asked)
    print(json.dumps(result))
    return 0


def main() -> int:
    """Answer one request. A refusal goes to the standard error."""
    return run_main("aoi_dmpc_ros", _serve)
