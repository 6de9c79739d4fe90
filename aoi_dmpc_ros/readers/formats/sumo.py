"""SUMO's XML: floating car data (FCD), with every vehicle's speed at every step, and route files."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.formats.xml_events import xml_events
from aoi_dmpc_ros.readers.rows import Row, Sheet

_SECONDS = (1.0, 60.0, 3600.0, 86_400.0)
"""In each part of a time written as ``days:hours:minutes:seconds``, from the right."""


def fcd_sheet(path: Path, encoding: str) -> Sheet:
    """Return a row for each vehicle and step."""

    def rows() -> Iterator[Row]:
        time = ""
        for line, tag, attributes, _ in xml_events(path, encoding):
            if attributes is not None and tag == "timestep":
                time = attributes.get("time", "")
            elif attributes is not None and tag == "vehicle":
                if "speed" not in attributes:
                    raise InputError(
                        f"{path}: line {line}: has no speed; add it to SUMO's --fcd-output.attributes"
                    )
                yield line, [time, attributes.get("id", ""), attributes["speed"]]

    return Sheet("SUMO FCD", rows, ("time [s]", "id", "speed [m/s]"), series="id")


def sumo_seconds(time: str) -> float:
    """Return one of SUMO's times. A word, such as ``triggered``, could mean at once."""
    with suppress(ValueError):
        parts = reversed(time.split(":"))
        return sum(float(part) * unit for part, unit in zip(parts, _SECONDS, strict=False))
    return 0.0


def first_departure(route_file: Path) -> float | None:
    """Return the time at which a route file's first vehicle departs, in s, if it has any.

    SUMO requires such a file to be in order of departure, so the rest is not read.
    """
    interval_begins = "0"
    for _, tag, attributes, _ in xml_events(route_file, "UTF-8"):
        if attributes is None:
            continue
        if tag == "interval":
            interval_begins = attributes.get("begin", "0")
        elif tag == "flow":
            return sumo_seconds(attributes.get("begin", interval_begins))
        elif tag in ("vehicle", "trip"):
            return sumo_seconds(attributes.get("depart", "0"))
    return None
