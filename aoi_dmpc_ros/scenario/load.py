"""Finds, reads and validates a scenario."""

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.text import read_text
from aoi_dmpc_ros.scenario.plain import plain
from aoi_dmpc_ros.scenario.problems import describe
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.scenario.yaml_text import format_yaml, parse_yaml

MAX_SCENARIO_BYTES = 1 << 20


def config_folder() -> Path:
    """Return ``config/``, in a checkout or an installation."""
    package = Path(__file__).absolute().parents[1]
    prefixes = [*package.parents[:4], Path(sys.prefix)]
    prefixes += map(Path, filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)))
    folders = [prefix / "share" / package.name / "config" for prefix in prefixes]
    if (package.parent / "package.xml").is_file():
        folders.insert(0, package.parent / "config")
    return next((folder for folder in folders if folder.is_dir()), folders[0])


def shipped_scenarios() -> dict[str, Path]:
    """Return the scenarios in ``config/`` by name."""
    return {path.stem: path for path in sorted(config_folder().glob("*.yaml"))}


def find_scenario(name: str | os.PathLike[str]) -> Path:
    """Return the file at this path, or else the shipped scenario of this name."""
    name, shipped = os.fspath(name), shipped_scenarios()
    if os.path.isfile(os.path.expanduser(name)):
        return Path(name).expanduser()
    if name.removesuffix(".yaml") in shipped:
        return shipped[name.removesuffix(".yaml")]
    raise InputError(f"{name}: is neither a file nor a shipped scenario ({', '.join(shipped)})")


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Return ``KEY=VALUE`` texts as a mapping; each value is YAML."""
    overrides: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals or not key:
            raise InputError(
                f"{assignment}: must have the form KEY=VALUE, such as controller.horizon=10"
            )
        overrides.pop(key, None)
        overrides[key] = parse_yaml(value, key)
    return overrides


def parse_mapping(text: str) -> dict[str, Any]:
    """Return overrides given as one YAML mapping, the form that ROS parameters can hold."""
    overrides = parse_yaml(text, "overrides") or {}
    if not isinstance(overrides, dict) or not all(isinstance(key, str) for key in overrides):
        raise InputError("overrides: must be a mapping, such as {controller.ages: worst_case}")
    return overrides


def _assign(data: dict[str, Any], key: str, value: Any) -> None:
    *parents, last = key.split(".")
    for count, name in enumerate(parents, 1):
        inner = {} if data.get(name) is None else data[name]
        if not isinstance(inner, dict):
            raise InputError(f"{key}: {'.'.join(parents[:count])} has no keys; set it as a whole")
        data[name] = dict(inner)  # A copy, since an alias may share the original.
        data = data[name]
    data[last] = value


def strings_in(value: Any) -> list[str]:
    """Return the texts among the values of nested mappings and lists."""
    if isinstance(value, Mapping | list):
        inner = value.values() if isinstance(value, Mapping) else value
        return [text for item in inner for text in strings_in(item)]
    return [value] if isinstance(value, str) else []


def _plain_keys(keys: Mapping[str, Any]) -> dict[str, Any]:
    for key in keys:
        if not isinstance(key, str):
            raise InputError(f"{key!r}: is not a known key; keys are texts, such as 'step'")
    return {key: plain(value, key) for key, value in keys.items()}


def load_scenario(
    name: str | os.PathLike[str] | Mapping[str, Any] | Scenario,
    overrides: Mapping[str, Any] | None = None,
) -> Scenario:
    """Return a scenario, with the dotted keys of ``overrides`` replaced.

    ``name`` is a file, a shipped name, a mapping of keys, or a scenario. Paths in a mapping are
    relative to the working folder.
    """
    changes = _plain_keys(overrides or {})
    folder = Path()
    source = "scenario"
    data: Any = {}
    if isinstance(name, Scenario):
        data = name.model_dump(exclude_none=True)
    elif isinstance(name, Mapping):
        for key, value in _plain_keys(name).items():
            _assign(data, key, value)
    else:
        path = find_scenario(name)
        folder = path.parent
        source = os.fspath(name)
        data = parse_yaml(read_text(path, MAX_SCENARIO_BYTES), str(path))
        if not isinstance(data, dict):
            raise InputError(f"{path}: must be a mapping of keys to values, such as 'step: 0.1'")
    for key, value in changes.items():
        _assign(data, key, value)
    try:
        return Scenario.model_validate(
            data, context={"folder": folder, "typed": strings_in(changes)}
        )
    except ValidationError as error:
        raise InputError(describe(Scenario, error, source)) from None


def scenario_text(scenario: Scenario) -> str:
    """Return a file that loads as this scenario, with every default written out."""
    return format_yaml(scenario.model_dump(exclude_none=True))
