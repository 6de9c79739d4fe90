"""A scenario as SUMO stores it: its configuration, and the signals in its additional files."""

import os
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.formats.xml_events import Event, xml_events
from aoi_dmpc_ros.readers.text import encoding_of, reading
from aoi_dmpc_ros.road.ways import Phases

_MOST_BYTES = 1 << 32
_SYNONYMS = {
    "n": "net-file", "net": "net-file", "r": "route-files", "routes": "route-files",
    "a": "additional-files", "additional": "additional-files", "w": "weight-files",
    "weights": "weight-files", "b": "begin", "e": "end", "l": "log", "log-file": "log",
    "v": "verbose", "srand": "seed", "abs-rand": "random", "tripinfo": "tripinfo-output",
    "summary": "summary-output", "vehroutes": "vehroute-output", "netstate": "netstate-dump",
    "ndump": "netstate-dump",
}  # fmt: skip
_INPUT_FILES = (
    "net-file", "route-files", "additional-files", "weight-files", "load-state",
    "astar.all-distances", "astar.landmark-distances", "device.fcd-replay.files",
)  # fmt: skip


def _starts(path: Path) -> Iterable[Event]:
    with reading(path, _MOST_BYTES):
        for event in xml_events(path, encoding_of(path)):
            if event.attributes is not None:
                yield event


def root_of(path: Path) -> str:
    """Return the name of an XML file's outermost element."""
    return next(iter(_starts(path))).tag


def read_config(path: Path) -> dict[str, str]:
    """Return a ``.sumocfg``'s options by their full names, with absolute paths to its inputs."""
    if (root := root_of(path)) not in ("configuration", "sumoConfiguration"):
        raise InputError(f"{path}: is XML of <{root[:40]}>, and not a configuration of SUMO")
    options = {}
    with reading(path, _MOST_BYTES):
        for _, tag, attributes, text in xml_events(path, encoding_of(path)):
            value = text if attributes is None else attributes.get("value", attributes.get("v"))
            if value:
                options[_SYNONYMS.get(tag, tag)] = os.path.expandvars(value)
    for name in options.keys() & _INPUT_FILES:
        files = filter(None, map(str.strip, options[name].split(",")))
        options[name] = ",".join(os.path.abspath(path.parent / unquote(file)) for file in files)
    return options


def is_on(value: str) -> bool:
    """Return whether SUMO takes an option's value for true."""
    return value.lower() in ("1", "yes", "true", "on", "x", "t")


def read_signals(additional_files: Iterable[Path]) -> dict[str, Phases]:
    """Return the programme that these files load last for each signal, which is the one that runs."""
    signals: dict[str, Phases] = {}
    switched = set()
    name = ""
    for path in additional_files:
        for _, tag, attributes, _ in _starts(path):
            assert attributes is not None
            if tag == "wautJunction":  # Its programme changes with the time of day.
                switched.add(attributes.get("junctionID", ""))
            elif tag == "tlLogic":
                name = attributes.get("id", "")
                is_off = "off" in (attributes.get("type"), attributes.get("programID"))
                signals[name] = None if is_off else ()
            elif tag == "phase" and (phases := signals.get(name)) is not None:
                signals[name] = (*phases, attributes.get("state", ""))
    return signals | dict.fromkeys(switched, ())
