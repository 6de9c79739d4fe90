"""The variants of a sweep. All are built once, and so checked, before any of them runs."""

import copy
import hashlib
import itertools
import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.sheets import MAX_TABLE_BYTES
from aoi_dmpc_ros.readers.text import read_bytes
from aoi_dmpc_ros.scenario.load import load_scenario, strings_in
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.scenario.yaml_text import flow_yaml, parse_yaml
from aoi_dmpc_ros.simulation.loop import Loop

MAX_VARIANTS = 1000
MAX_RUNS = 1_000_000
_DECIDE_NO_RUN = {"commands", "launching", "nodes", "report", "study", "views"}
_DECIDE_NO_RUN |= {"__init__.py", "_compiled", "msg", "srv"}  # These differ between pip and colcon.
_DATA_KEYS = (
    ("leader", "trace", "file"),
    ("network", "link", "log"),
    ("network", "link", "by_distance"),
    ("traffic", "net"),
    ("traffic", "config"),
)


def data_files(scenario: dict[str, Any]) -> Iterator[tuple[Any, Any]]:
    """Yield the section and the key of each data file that a dumped scenario names."""
    for *parents, key in _DATA_KEYS:
        section = reduce(lambda inner, name: inner.get(name) or {}, parents, scenario)
        if isinstance(section.get(key), str):
            yield section, key
    for key in ("route_files", "additional_files"):
        paths = (scenario.get("traffic") or {}).get(key, [])
        yield from ((paths, index) for index in reversed(range(len(paths))))


def without_paths(scenario: dict[str, Any]) -> dict[str, Any]:
    """Return a dumped scenario without the paths of its data files."""
    rest = copy.deepcopy(scenario)
    for section, key in data_files(rest):
        del section[key]
    return rest


def code_digest() -> str:
    """Return a fingerprint of the code that decides a run."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for path in sorted([*package.rglob("*.py"), *package.rglob("*.cc")]):
        if path.relative_to(package).parts[0] not in _DECIDE_NO_RUN:
            digest.update(path.read_text("utf-8").encode())
    return digest.hexdigest()


@dataclass(frozen=True)
class Variant:
    """One point of the grid."""

    values: dict[str, Any]
    scenario: Scenario

    @property
    def label(self) -> str:
        """The varied values that tell this variant from the others, as text."""
        return _label(self.values)

    @property
    def files(self) -> list[str]:
        """The paths of its data files."""
        return [section[key] for section, key in data_files(self.scenario.model_dump())]

    @property
    def digest(self) -> str:
        """A fingerprint of the scenario, its plug-ins and its data, wherever the files lie."""
        return self.digest_with(self.scenario.model_dump(mode="json", exclude_none=True))

    def digest_with(self, keys: dict[str, Any]) -> str:
        """Return the fingerprint that it has if its scenario is written as these ``keys``."""
        data = without_paths(keys)
        paths = self.files
        digest = hashlib.sha256()
        modules = [sys.modules.get(text.split(":")[0]) for text in strings_in(data) if ":" in text]
        paths += filter(None, [getattr(module, "__file__", None) for module in modules])
        for path in paths:
            digest.update(read_bytes(Path(path), MAX_TABLE_BYTES))
        digest.update(json.dumps(data, sort_keys=True).encode())
        return digest.hexdigest()


def value_text(value: Any) -> str:
    """Return a varied value as it would be typed."""
    return value if isinstance(value, str) else flow_yaml(value)


def _label(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={value_text(value)}" for key, value in values.items())


def parse_axes(assignments: Iterable[str]) -> dict[str, list[Any]]:
    """Return ``KEY=A,B`` texts as the values of each key, which are the items of a YAML list."""
    axes: dict[str, list[Any]] = {}
    for assignment in assignments:
        key, _, text = (part.strip() for part in assignment.partition("="))
        values = parse_yaml(f"[{text}]", f"--vary {key}")
        if not key or not isinstance(values, list) or not values:
            raise InputError(
                f"--vary {assignment}: must have the form KEY=A,B, such as controller.horizon=8,12"
            )
        if key == "seed":
            raise InputError("--vary seed: use --seeds N, and --set seed=FIRST")
        if key in axes:
            raise InputError(f"--vary {key}: is given twice; list all its values in one")
        for index, value in enumerate(values[:MAX_VARIANTS]):
            if value in values[:index]:
                raise InputError(f"--vary {key}: lists {value_text(value)} twice")
        axes[key] = values
    return axes


def build_grid(
    name: str, overrides: Mapping[str, Any], axes: Mapping[str, list[Any]], seeds: int
) -> list[Variant]:
    """Return every combination of the values, with the last key changing fastest."""
    count = math.prod(map(len, axes.values()))
    if count > MAX_VARIANTS:
        raise InputError(f"--vary: makes {count:,} variants, and the limit is {MAX_VARIANTS:,}")
    if count * seeds > MAX_RUNS:
        raise InputError(f"--seeds: makes {count * seeds:,} runs, and the limit is {MAX_RUNS:,}")
    # A section is replaced before the keys inside it, in whichever order they were given.
    keys = sorted({**overrides, **axes}, key=lambda key: key.count("."))
    variants = []
    for combination in itertools.product(*axes.values()):
        values = dict(zip(axes, combination, strict=True))
        given = {**overrides, **values}
        try:
            scenario = load_scenario(name, {key: given[key] for key in keys})
            Loop(scenario)
        except InputError as error:
            raise InputError(f"with {_label(values)}: {error}" if values else str(error)) from None
        variants.append(Variant(values, scenario))
    return variants
