"""The scenario's keys in dotted form, such as ``controller.horizon``."""

from collections.abc import Iterator
from functools import cache
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from aoi_dmpc_ros.scenario.fields import Section
from aoi_dmpc_ros.scenario.problems import sections_in
from aoi_dmpc_ros.scenario.schema import Scenario


def _walk(section: type[Section], prefix: str) -> Iterator[tuple[str, FieldInfo]]:
    for name, field in section.model_fields.items():
        inner = next(sections_in(field.annotation), None)
        if inner is None:
            yield prefix + name, field
        elif list not in map(get_origin, (field.annotation, *get_args(field.annotation))):
            yield from _walk(inner, f"{prefix}{name}.")


@cache
def plain_keys(root: type[Section] = Scenario) -> dict[str, FieldInfo]:
    """Return every key that holds values, and not a section or a list of sections."""
    return dict(_walk(root, ""))


def plain_values(scenario: Section) -> dict[str, Any]:
    """Return the values of those keys, for the sections that this scenario has."""
    values = {}
    for key in plain_keys(type(scenario)):
        *sections, name = key.split(".")
        holder: Any = scenario
        for section in sections:
            holder = getattr(holder, section, None)
        if holder is not None:
            values[key] = getattr(holder, name)
    return values
