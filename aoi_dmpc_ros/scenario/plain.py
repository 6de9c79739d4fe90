"""Turns what a Python program hands over into the values that a scenario file would give."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.scenario.yaml_text import MAX_DEPTH


def _name(name: Any) -> Any:
    return name.item() if isinstance(name, np.generic) else name


def plain(value: Any, key: str, level: int = 0) -> Any:
    """Return a copy made of dicts, lists and Python's own scalars; ``key`` names it in errors.

    What has no such form is left for the scenario's checks to refuse.
    """
    if level > MAX_DEPTH:
        raise InputError(f"{key}: is nested deeper than the limit of {MAX_DEPTH}")
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_none=True)
    if isinstance(value, np.floating):
        return float(str(value))  # In single precision too, 0.1 then stays 0.1.
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {_name(name): plain(item, key, level + 1) for name, item in value.items()}
    if hasattr(value, "__array__"):  # NumPy's arrays, and those of pandas and others.
        array = np.asarray(value)
        return plain(list(array) if array.ndim else array[()], key, level)
    if isinstance(value, list | tuple | range):
        return [plain(item, key, level + 1) for item in value]
    return value
