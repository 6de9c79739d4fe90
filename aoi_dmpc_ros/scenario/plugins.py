"""Keys that name a built-in choice, or a user's class as ``module:Class``."""

import importlib
import re
from functools import partial
from typing import TypeVar

from pydantic import AfterValidator

from aoi_dmpc_ros.errors import InputError

T = TypeVar("T")


def _choice(choices: tuple[str, ...], value: str) -> str:
    if value not in choices and not re.fullmatch(r"\w+(\.\w+)*:\w+", value):
        raise ValueError(
            f"must be one of {', '.join(choices)}, or module:Class; got {value[:80]!r}"
        )
    return value


def builtin_or_plugin(*choices: str) -> AfterValidator:
    """Return the check of such a key."""
    return AfterValidator(partial(_choice, choices))


def load_plugin(key: str, name: str, base: type[T]) -> type[T]:
    """Import the class that ``key`` names. Nothing but a subclass of ``base`` is ever called."""
    module, _, attribute = name.partition(":")
    try:
        found = getattr(importlib.import_module(module), attribute, None)
    except ImportError as error:
        raise InputError(
            f"{key}: cannot import {module} ({error}); install it or add it to PYTHONPATH"
        ) from None
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"{key}: {name} must be a subclass of aoi_dmpc_ros.api.{base.__name__}")
    return found
