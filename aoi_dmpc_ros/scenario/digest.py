"""Tells whether two processes, perhaps on different hosts, were given the same scenario."""

import hashlib
import json
from pathlib import Path

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.scenario.schema import Scenario


def _file_digest(path: str) -> str:
    digest = hashlib.sha256()
    try:
        with Path(path).open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return digest.hexdigest()


def scenario_digest(scenario: Scenario) -> str:
    """Return a digest in which data files count by their content, wherever they lie."""
    data = scenario.model_dump()
    network = data["network"]
    link = network["link"]
    files = (
        (data["leader"]["trace"], "file"),
        (link, "log"),
        (link, "by_distance"),
        (network, "prior"),
    )
    for section, key in files:
        if section and isinstance(section[key], str):
            section[key] = _file_digest(section[key])
    if traffic := data["traffic"]:
        traffic["net"] = _file_digest(traffic["net"])
        traffic["config"] = traffic["config"] and _file_digest(traffic["config"])
        for key in ("route_files", "additional_files"):
            traffic[key] = [*map(_file_digest, traffic[key])]
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]
