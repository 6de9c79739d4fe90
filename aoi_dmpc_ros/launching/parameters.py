"""Sorts ROS parameters into a node's own and the scenario's keys, and refuses the rest."""

import difflib
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.launching.executables import EXECUTABLES, Setting, Value, settings
from aoi_dmpc_ros.readers.text import read_text
from aoi_dmpc_ros.scenario.keys import plain_keys
from aoi_dmpc_ros.scenario.load import MAX_SCENARIO_BYTES
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.scenario.yaml_text import parse_yaml

_OF_ROS = ("use_sim_time", "start_type_description_service", "qos_overrides")
_VEHICLE = re.compile(r"vehicle_\d+")


def checked(name: str, setting: Setting, value: Any) -> Value:
    """Return a value of the setting's type; ``1`` may stand for ``1.0``."""
    kind = type(setting.default)
    if type(value) is not kind and (type(value), kind) != (int, float):
        raise InputError(f"parameter {name}: must be of type {kind.__name__}; got {value!r}")
    return kind(value)


def scenario_keys(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the parameters that belong to the scenario.

    A parameter that no node has is refused. One that only other nodes have passes, since
    ``/**`` gives it to all. ROS has no null, so the text ``null`` stands for it.
    """
    of_nodes = {name for executable in EXECUTABLES for name in settings(executable)}
    keys = {}
    for name, value in given.items():
        if name in of_nodes or name.partition(".")[0] in _OF_ROS:
            continue
        if name.partition(".")[0] not in Scenario.model_fields:
            (nearest,) = difflib.get_close_matches(
                name, [*of_nodes, *plain_keys()], n=1, cutoff=0.0
            )
            raise InputError(f"parameter {name}: is not known; the nearest is {nearest}")
        keys[name] = None if value == "null" else value
    return keys


@dataclass(frozen=True)
class Block:
    """Parameters for the nodes whose full names match a pattern, such as ``/east/**``."""

    source: str
    pattern: str
    values: dict[str, Any]

    def matches(self, namespace: str, name: str) -> bool:
        """Return whether a node is meant: ``*`` is one part of a name, and ``**`` any number."""
        wildcards = {"*": "/[^/]+", "**": "(/[^/]+)*"}
        parts = [
            wildcards.get(part, re.escape(f"/{part}")) for part in self.pattern.split("/") if part
        ]
        return bool(re.fullmatch("".join(parts), f"{namespace.rstrip('/')}/{name}"))


def _dotted(values: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _blocks(source: str, pattern: str, data: Any) -> Iterator[Block]:
    if not isinstance(data, dict):
        raise InputError(
            f"{source}: is not a ROS parameter file, whose keys stand under a node's name or '/**', "
            "and then 'ros__parameters'"
        )
    for name, inner in data.items():
        if name == "ros__parameters" and pattern and isinstance(inner, dict):
            yield Block(source, pattern, dict(_dotted(inner)))
        else:
            yield from _blocks(source, f"{pattern}/{str(name).strip('/')}", inner)


def read_parameter_file(path: str) -> list[Block]:
    """Return the blocks of a ROS parameter file, in order."""
    text = read_text(Path(path).expanduser(), MAX_SCENARIO_BYTES)
    return [*_blocks(path, "", parse_yaml(text, path))]


def blocks_in(arguments: list[str]) -> list[Block]:
    """Return what a command line gives by ``--params-file`` and by ``-p NODE:NAME:=VALUE``."""
    blocks = []
    for flag, word in pairwise(arguments):
        if flag == "--params-file":
            blocks += read_parameter_file(word)
        elif flag in ("-p", "--param") and (rule := re.fullmatch(r"(\w+):([\w.]+):=(.*)", word)):
            blocks.append(Block(f"-p {word}", rule[1], {rule[2]: parse_yaml(rule[3], rule[2])}))
    return blocks


def _is_of_a_run(block: Block, namespace: str, names: Collection[str]) -> bool:
    last = block.pattern.rpartition("/")[2]
    candidates = [*EXECUTABLES, *names]
    if _VEHICLE.fullmatch(last):
        candidates.append(last)
    return any(block.matches(namespace, name) for name in candidates)


def select(
    blocks: Iterable[Block], namespace: str, names: Collection[str] = ()
) -> tuple[list[Block], list[str]]:
    """Return the blocks that are for the nodes of a run, and a warning about each other one.

    ``names`` are further node names, for a node that was renamed.
    """
    ours, warnings = [], []
    for block in blocks:
        if not _is_of_a_run(block, namespace, names):
            warnings.append(
                f"{block.source}: no node in the namespace {namespace} is called {block.pattern}, so "
                f"its parameters are not used; write '/**', vehicle_1 or one of {', '.join(EXECUTABLES)}"
            )
            continue
        keys = scenario_keys(block.values)
        if keys and _VEHICLE.fullmatch(block.pattern.rpartition("/")[2]):
            raise InputError(
                f"{block.source}: {min(keys)} is a key of the scenario, which all vehicles share; "
                f"move it from {block.pattern} to '/**'"
            )
        ours.append(block)
    return ours, warnings


def require_ours(
    blocks: list[Block], namespace: str, names: Collection[str] = ()
) -> tuple[list[Block], list[str]]:
    """Do as :func:`select`, but refuse a source of which nothing is used."""
    ours, warnings = select(blocks, namespace, names)
    for source in {block.source for block in blocks} - {block.source for block in ours}:
        raise InputError(next(text for text in warnings if text.startswith(source)))
    return ours, warnings


def merged(blocks: Iterable[Block]) -> dict[str, Any]:
    """Return the parameters of several blocks; a later one wins."""
    return {name: value for block in blocks for name, value in block.values.items()}
