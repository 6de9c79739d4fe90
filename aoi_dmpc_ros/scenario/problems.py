"""Turns validation errors into messages that name the key and what would be right."""

import difflib
import reprlib
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from aoi_dmpc_ros.scenario.fields import KeyProblem, Section

_MOST_SHOWN = 10


def sections_in(annotation: Any) -> Iterator[type[Section]]:
    """Yield the sections that a key of this type can hold."""
    if (
        isinstance(annotation, type)
        and not get_args(annotation)
        and issubclass(annotation, Section)
    ):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def _dotted_keys(section: type[Section], prefix: str = "") -> Iterator[str]:
    for name, field in section.model_fields.items():
        yield prefix + name
        for inner in sections_in(field.annotation):
            yield from _dotted_keys(inner, f"{prefix}{name}.")


def _nearest(root: type[Section], path: list[str]) -> str:
    """Prefer a similar key of the same section, then the same name in another section."""
    keys, parent, name = list(_dotted_keys(root)), ".".join(path[:-1]), path[-1].lower()
    siblings = {
        key.rpartition(".")[2].lower(): key for key in keys if key.rpartition(".")[0] == parent
    }
    similar = [siblings[match] for match in difflib.get_close_matches(name, siblings, 1, 0.7)]
    elsewhere = [key for key in keys if key.rpartition(".")[2] == name]
    loosely = [siblings[match] for match in difflib.get_close_matches(name, siblings, 1, 0.0)]
    return (similar + elsewhere + loosely + keys)[0]


def _keys_to(error: ErrorDetails) -> list[str | int]:
    """Return the keys and indices that lead to an error, without pydantic's tags for types."""
    parts = list(error["loc"])
    if parts[:2] == ["controller", "params"]:  # There a tag such as "list" follows each key.
        return parts[:2] + parts[2::2]
    return [part for part in parts if not (isinstance(part, str) and part.startswith("<"))]


def _describe(root: type[Section], error: ErrorDetails) -> str:
    parts = _keys_to(error)
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        parts.append(cause.key)
    written = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in parts)
    key = "".join(written).lstrip(".")
    if cause is not None:
        return f"{key}: {cause}"
    if error["type"] == "extra_forbidden":
        names = [part for part in parts if isinstance(part, str)] or [key]
        return f"{key}: is not a known key; the nearest is {_nearest(root, names)}"
    if error["type"] == "missing":
        return f"{key}: is required"
    wanted = error["msg"].replace("Input should", "must")
    if error["type"] == "model_type":
        wanted = "must be a mapping of keys to values"
    return f"{key}: {wanted[0].lower()}{wanted[1:]}; got {reprlib.repr(error['input'])}"


def describe(root: type[Section], error: ValidationError, source: str) -> str:
    """Return a line per problem."""
    lines = [f"{source}: {_describe(root, detail)}" for detail in error.errors()[:_MOST_SHOWN]]
    if error.error_count() > _MOST_SHOWN:
        lines.append(f"{source}: and {error.error_count() - _MOST_SHOWN} more")
    return "\n".join(lines)
