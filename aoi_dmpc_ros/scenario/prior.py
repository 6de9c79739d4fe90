"""Reads the file that ``network.prior`` names: a fitted model, or the log of an earlier drive."""

from pathlib import Path

from pydantic import ValidationError

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.link_log import LinkLog, link_title, read_links
from aoi_dmpc_ros.readers.rows import Where
from aoi_dmpc_ros.readers.text import read_text
from aoi_dmpc_ros.scenario.link import FittedLink
from aoi_dmpc_ros.scenario.problems import describe
from aoi_dmpc_ros.scenario.yaml_text import parse_yaml

_MAX_MODEL_BYTES = 1 << 20
_BY_FIT_LINK = "read it with fit-link and its options, and name a .yaml file of what that prints"


def is_model_file(path: str) -> bool:
    """Return whether a file is to be read as a model, and not as a log."""
    return Path(path).suffix.lower() in (".yaml", ".yml")


def read_fitted_link(path: Path) -> FittedLink:
    """Return the chain in a file that ``fit-link`` has printed, or that holds just its keys."""
    data = parse_yaml(read_text(path, _MAX_MODEL_BYTES), str(path))
    for key in ("network", "link"):
        if isinstance(data, dict) and key in data:
            data = data[key]
    if not isinstance(data, dict):
        raise InputError(f"{path}: must hold success and transition, as fit-link prints them")
    try:
        return FittedLink.model_validate(data)
    except ValidationError as error:
        raise InputError(describe(FittedLink, error, str(path))) from None


def read_drive(path: Path) -> list[LinkLog]:
    """Return all links of a log. The prior is one chain that is fitted to them together."""
    try:
        links = read_links(path, None, None, Where((), "--where"))
    except InputError as error:
        raise InputError(f"{error}{f'; {_BY_FIT_LINK}' if path.is_file() else ''}") from None
    logs = []
    for name, log in links.items():
        if isinstance(log, str):
            raise InputError(f"{path}: {link_title(name)}: {log}; {_BY_FIT_LINK}")
        logs.append(log)
    if not any(log.delivered.any() for log in logs):
        raise InputError(f"{path}: has no delivered packet, so there is nothing to fit")
    return logs
