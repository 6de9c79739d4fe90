"""What the launch files share: their arguments, and how the nodes of a run start and end.

``ros2 launch`` loads this in the system's Python, which lacks our dependencies. So it imports
nothing of the product, and asks the executable ``prepare_launch`` for what needs the scenario.
"""

import atexit
import difflib
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_prefix, get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, EmitEvent, LogInfo, OpaqueFunction, Shutdown
from launch.events.process import ShutdownProcess
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.utilities import make_namespace_absolute, prefix_namespace

PACKAGE = "aoi_dmpc_ros"
_ENDS = {0: "finished", 2: "refused"}
"""With ``killed`` and ``failed``, the fields of ``ExitPolicy`` in ``launching/exits.py``."""
_RESPAWN_DELAY = 1.0
_VIEWER_PATIENCE = 8.0

# An argument that is not given is taken from params_file, or else has its default.
_COMMON = {
    "scenario": "A scenario file, or the name of a shipped one.",
    "overrides": "YAML mapping of dotted keys to values: '{controller.ages: worst_case}'.",
    "params_file": "A ROS parameter file, with keys of the scenario and parameters of the nodes.",
    "seed": "Replaces the scenario's seed.",
    "speed": "Simulated time per wall-clock time, or max.",
    "realtime": "true keeps wall-clock time and waits for no one, instead of lockstep.",
    "namespace": "Namespace of all nodes and topics.",
    "use_sim_time": "true makes the nodes, the plant adapter above all, read /clock.",
    "use_respawn": "true restarts a node that dies. Needs realtime.",
    "log_level": "debug, info, warn, error or fatal. By default info.",
}
_FURTHER = {
    "out": "Folder for the results. By default a new one in runs/.",
    "plant": "odometry puts your own vehicles in the loop. By default kinematic.",
    "autostart": "false holds the run at step 0 until the service resume is called.",
    "rviz": "true opens rviz2 on the platoon.",
    "plot": "true opens rqt_plot on gaps, ages and forecasts.",
    "keep_viewers": "true leaves those windows open when the run has ended.",
    "shutdown": "false lets the launch go on when the last platoon in it has ended.",
    "record": "true writes the messages to run.mcap among the results.",
    "vehicles_per_process": "By default 1, and a quarter of the platoon above 12 vehicles.",
    "without": "Nodes not to start, separated by commas, such as kinematic_plant,vehicle_2.",
    "vehicle": "Which vehicle, from 1.",
    "count": "How many vehicles, from that one on, share the process.",
}
_DEFAULTS = {
    "scenario": "paper", "overrides": "", "seed": "", "speed": "1", "realtime": "false",
    "namespace": "", "out": "", "rviz": "false", "plot": "false", "record": "false",
    "vehicles_per_process": "", "without": "", "vehicle": None, "count": "1",
}  # fmt: skip
"""A parent sees these after including us. The others have names that it may need, as Nav2 does."""


def description(
    launch_file: str, nodes: Callable[["Run"], list[Any]], *arguments: str, part: str = ""
) -> LaunchDescription:
    """Return the common and the named arguments, and then what ``nodes`` lists for them."""
    meanings = _COMMON | {name: _FURTHER[name] for name in arguments}

    is_main = _is_main(launch_file)
    given: dict[str, str] = {}

    def note_what_is_given(context: Any) -> None:
        given.update({name: context.launch_configurations.get(name, "") for name in meanings})

    def start(context: Any) -> list[Any]:
        for name in meanings.keys() - _DEFAULTS.keys():
            if not given[name]:
                del context.launch_configurations[name]
        hint = "give keys of the scenario in overrides or params_file"
        _warn_of_unknown_arguments(context, [*meanings], hint, is_main=is_main)
        run = Run(context, given, part=part, is_main=is_main)
        return [action for action in nodes(run) if action is not None]

    declared = [
        DeclareLaunchArgument(name, default_value=_DEFAULTS.get(name, ""), description=text)
        for name, text in meanings.items()
    ]
    return LaunchDescription(
        [OpaqueFunction(function=note_what_is_given), *declared, OpaqueFunction(function=start)]
    )


def _is_main(launch_file: str) -> bool:
    return any(Path(word).name == Path(launch_file).name for word in sys.argv)


def warn_of_mistyped_arguments(context: Any, launch_file: str, known: list[str]) -> None:
    """Warn of unknown arguments on the command line, for a launch file that has no scenario."""
    if _is_main(launch_file):
        hint = "give the vehicle's parameters in params_file"
        _warn_of_unknown_arguments(context, known, hint, is_main=True)


def _warn_of_unknown_arguments(context: Any, known: list[str], hint: str, *, is_main: bool) -> None:
    """Warn of arguments that have no effect. Those of a parent are ours only if they look it."""
    typed = {word.partition(":=")[0] for word in sys.argv if is_main and ":=" in word}
    of_launch = {
        "ros_namespace",
        "emulate_tty",
        "launch-prefix",
        "sigterm_timeout",
        "sigkill_timeout",
    }
    for name in sorted(
        {*context.launch_configurations} - {*known, *_FURTHER.keys() - typed} - of_launch
    ):
        similar = difflib.get_close_matches(name, known, n=1, cutoff=0.6 if name in typed else 0.8)
        if name in typed or similar:
            advice = (
                f"did you mean {similar[0]}?"
                if similar and "." not in name
                else f"see --show-args, and {hint}"
            )
            get_logger(PACKAGE).warning(f"the launch argument {name} is not known; {advice}")


def prepare(request: dict[str, Any]) -> dict[str, Any]:
    """Return what the executable ``prepare_launch`` answers."""
    executable = Path(get_package_prefix(PACKAGE), "lib", PACKAGE, "prepare_launch")
    done = subprocess.run(
        [executable], input=json.dumps(request, default=list), capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(done.stderr.strip().removeprefix(f"{PACKAGE}: error: "))
    for line in done.stderr.splitlines():
        get_logger(PACKAGE).warning(line.removeprefix("warning: "))
    return json.loads(done.stdout.splitlines()[-1])


class Run:
    """The processes of one platoon, or of one part of it. Other platoons are left alone."""

    def __init__(
        self, context: Any, arguments: dict[str, str], *, part: str, is_main: bool
    ) -> None:
        self._part = part
        self._namespace = arguments["namespace"] or None
        given = context.launch_configurations
        namespace = make_namespace_absolute(
            prefix_namespace(given.get("ros_namespace"), self._namespace)
        )
        inherited = [
            dict([entry]) if isinstance(entry, tuple) else str(entry)
            for entry in given.get("global_params", [])
        ]
        self._plan = prepare(
            {
                "part": part,
                "is_main": is_main,
                "arguments": arguments,
                "namespace": namespace or "/",
                "inherited": inherited,
            }
        )
        self._nodes: dict[str, dict[str, Any]] = self._plan["nodes"]
        self._viewers: dict[str, Any] = {}
        for name, content in self._plan["viewers"].items():
            if name in get_packages_with_prefixes():
                self._viewers[name] = content
            else:
                get_logger(PACKAGE).warning(f"{name} is not installed; the run goes on without it")
        folder = tempfile.TemporaryDirectory(prefix=f"{PACKAGE}-")
        atexit.register(folder.cleanup)
        self._folder = Path(folder.name)
        self._alive: dict[str, Node] = {}
        self._ending = False
        self._unfinished: set[Run] = context.get_locals_as_dict().get(PACKAGE, set())
        context.extend_globals({PACKAGE: self._unfinished})
        if not part:
            self._unfinished.add(self)

    def names(self, executable: str) -> list[str]:
        """Return the names of the nodes that run an executable."""
        return [name for name, node in self._nodes.items() if node["executable"] == executable]

    def node(self, executable: str, name: str = "") -> Node | None:
        """Return one of our nodes, or None if this run does without it."""
        name = name or executable
        if name not in self._nodes:
            return None
        node = self._nodes[name]
        level = self._plan["log_level"]
        values = dict(node["parameters"])
        if name == "recorder" and not self._part:
            values["exits"] = str(self._folder / "exits")
            values["viewers"] = " ".join(self._viewers) if "display" in self._nodes else ""
        return self._process(
            name,
            node["patience"],
            package=PACKAGE,
            executable=executable,
            name=name,
            parameters=[{k: ParameterValue(v, value_type=type(v)) for k, v in values.items()}],
            ros_arguments=["--log-level", level] if level else None,
            respawn=node["on_exit"]["killed"]["restarts"],
            respawn_delay=_RESPAWN_DELAY,
            output="screen",
        )

    def rviz2(self) -> Node | None:
        """Return rviz2 with this platoon's frame, if it is asked for."""
        if "rviz2" not in self._viewers:
            return None
        config = self._folder / "platoon.rviz"
        config.write_text(self._viewers["rviz2"], encoding="utf-8")
        return self._window("rviz2", "rviz2", "rviz2", ["-d", str(config)])

    def rqt_plot(self) -> Node | None:
        """Return rqt_plot on gaps, ages and forecasts, if it is asked for."""
        if "rqt_plot" not in self._viewers:
            return None
        return self._window("rqt_plot", PACKAGE, "plot_window", self._viewers["rqt_plot"])

    def _window(self, name: str, package: str, executable: str, arguments: list[str]) -> Node:
        return self._process(
            name,
            _VIEWER_PATIENCE,
            package=package,
            executable=executable,
            arguments=arguments,
            prefix="nice",
        )

    def _process(self, label: str, patience: float, /, **options: Any) -> Node:
        self._alive[label] = Node(
            exec_name=label,
            namespace=self._namespace,
            sigterm_timeout=str(patience),
            on_exit=partial(self._on_exit, label),
            **options,
        )
        return self._alive[label]

    def _on_exit(self, name: str, event: Any, context: Any) -> list[Any]:
        if context.is_shutdown:
            return []
        actions = []
        if self._ending:
            self._alive.pop(name, None)
        elif name in self._viewers:
            actions = self._on_viewer_exit(name, event.returncode)
        else:
            actions = self._on_node_exit(name, event.returncode, event.action)
        if self._ending and not self._alive and self in self._unfinished:
            self._unfinished.remove(self)
            if self._plan["shutdown"] and not self._unfinished:
                actions.append(Shutdown(reason="the run has ended"))
        return actions

    def _on_viewer_exit(self, name: str, status: int) -> list[Any]:
        del self._alive[name]
        self._tell_recorder(name, status)
        how = f"has failed (exit status {status})" if status else "was closed"
        return [LogInfo(msg=f"{name} {how}; the run goes on")]

    def _on_node_exit(self, name: str, status: int, process: Node) -> list[Any]:
        """Carry out the node's policy for exits, which ``prepare_launch`` has given."""
        end = "killed" if status < 0 else _ENDS.get(status, "failed")
        reaction = self._nodes[name]["on_exit"][end]
        actions = []
        if consequence := reaction["consequence"]:
            actions.append(
                LogInfo(msg=f"the node {name} died (exit status {status}); {consequence}")
            )
        if reaction["restarts"]:
            return actions
        self._alive.pop(name, None)
        if not reaction["stops_all"]:
            return [*actions, _stop([process])]
        if consequence:
            self._tell_recorder(name, status)
        return [*actions, *self._end(process)]

    def _tell_recorder(self, name: str, status: int) -> None:
        with (self._folder / "exits").open("a", encoding="utf-8") as file:
            print(name, status, file=file)

    def _end(self, ended: Node) -> list[Any]:
        """Stop this run's processes."""
        self._ending = True
        kept = self._viewers if self._plan["keep_viewers"] else ()
        doomed = [ended, *(process for name, process in self._alive.items() if name not in kept)]
        # One that waits to be started again will report no further exit.
        self._alive = {name: p for name, p in self._alive.items() if p.return_code is None}
        return [_stop(doomed)]


def _stop(processes: list[Node]) -> EmitEvent:
    """Return the action that ends processes, and keeps them from being started again."""
    return EmitEvent(event=ShutdownProcess(process_matcher=processes.__contains__))
