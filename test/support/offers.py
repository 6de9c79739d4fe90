"""Lists the commands, keys, parameters and Python names that the package offers today.

Run as a program, it prints them as the ``offered.json`` of a release.
"""

import dataclasses
import inspect
import json
import re
from typing import Literal, get_args, get_origin

from helpers import command

from aoi_dmpc_ros import api
from aoi_dmpc_ros.onboard.settings import OnboardSettings
from aoi_dmpc_ros.scenario.problems import sections_in


def flags():
    """Return the flags of each command, as its help shows them."""
    names = re.findall(r"^    ([a-z-]+)\s", command(".", "--help").stdout, re.MULTILINE)
    return {
        name: sorted(set(re.findall(r"--[a-z-]+", command(".", name, "--help").stdout)))
        for name in names
    }


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for argument in get_args(annotation) for choice in _choices(argument)]


def scenario_keys(section=api.Scenario, prefix=""):
    """Return, by dotted key, the values that it takes by name."""
    keys = {}
    for name, field in section.model_fields.items():
        keys[prefix + name] = _choices(field.annotation)
        for inner in sections_in(field.annotation):
            keys |= scenario_keys(inner, f"{prefix}{name}.")
    return keys


def parameters_on_board():
    """Return the same for the parameters of ``onboard_vehicle``."""
    return scenario_keys(OnboardSettings)


def _members(thing):
    if inspect.isfunction(thing):
        return list(inspect.signature(thing).parameters)
    fields = [f.name for f in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    ours = [kind for kind in thing.__mro__ if kind.__module__.startswith("aoi_dmpc_ros")]
    others = {name for kind in ours for name in vars(kind)}
    return [name for name in fields + sorted(others - set(fields)) if not name.startswith("_")]


def api_names():
    """Return each function's parameters, and each class's fields and methods.

    Of ``Scenario`` only the keys are promised, and ``scenario_keys`` lists those.
    """
    return {
        name: [] if name == "Scenario" else _members(getattr(api, name)) for name in api.__all__
    }


if __name__ == "__main__":
    offered = {
        "flags": flags(),
        "keys": scenario_keys(),
        "on_board": parameters_on_board(),
        "api": api_names(),
    }
    print(json.dumps(offered, indent=1))
