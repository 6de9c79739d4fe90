"""Reads a vehicle's settings from its node's parameters."""

import sys
from array import array
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.launching.parameters import blocks_in
from aoi_dmpc_ros.onboard.settings import OnboardSettings, settings_from
from aoi_dmpc_ros.scenario.keys import plain_keys, plain_values

_NOT_SETTINGS = ("use_sim_time", "start_type_description_service", "launched", "qos_overrides.")
_FILES = ("path.file", "log_folder")


def _beside_its_file(name: str, value: str) -> str:
    """Return a path relative to the parameter file that gives it, if one does."""
    sources = [block.source for block in blocks_in(sys.argv) if block.values.get(name) == value]
    return str(Path(sources[-1]).parent / Path(value).expanduser()) if sources else value


def declare_settings(node: Any) -> OnboardSettings:
    """Return the settings, and show each as a parameter that cannot change."""
    given: dict[str, Any] = {
        name: parameter.value.tolist() if isinstance(parameter.value, array) else parameter.value
        for name, parameter in node._parameter_overrides.items()
        if not name.startswith(_NOT_SETTINGS)
    }
    if not any(name.startswith("vehicles.") for name in given):
        raise InputError(
            f"no parameters describe the vehicle {node.get_fully_qualified_name()}; give a file such "
            "as config/onboard/robot.yaml, with its keys under /** or that name"
        )
    for name in _FILES:
        if isinstance(given.get(name), str) and given[name]:
            given[name] = _beside_its_file(name, given[name])
    own = settings_from(given, Path(), "parameters")
    keys = plain_keys(OnboardSettings)
    shown = [
        (name, value, ParameterDescriptor(description=keys[name].description or "", read_only=True))
        for name, value in plain_values(own).items()
        if value is not None
    ]
    node.declare_parameters("", shown, ignore_override=True)
    return own
