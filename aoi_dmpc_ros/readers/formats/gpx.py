"""GPX tracks: the fixes of a satellite receiver, as XML."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain, groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.cells import moment, number
from aoi_dmpc_ros.readers.formats.xml_events import xml_events
from aoi_dmpc_ros.readers.rows import Row, Sheet

_EQUATOR_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 6.69437999014e-3  # Of WGS 84.
_HEADINGS = ("time", "track", "speed [m/s]")


class _Fix(NamedTuple):
    line: int
    track: int
    values: dict[str, str]


def _fixes(path: Path, encoding: str) -> Iterator[_Fix]:
    track = 0
    fix = None
    for line, tag, attributes, text in xml_events(path, encoding):
        if attributes is not None:
            if tag == "trk":
                track += 1
            elif tag == "trkpt":
                fix = _Fix(line, track, {"time": "", **attributes})
        elif fix is not None and tag in ("time", "speed"):
            fix.values[tag] = text
        elif fix is not None and tag == "trkpt":
            yield fix
            fix = None


def _place(path: Path, fix: _Fix) -> tuple[float, tuple[float, float, float]]:
    """Return a fix's time in s, and its place on the ellipsoid in m from the Earth's centre."""
    time = moment(fix.values["time"])
    latitude, longitude = (number(fix.values.get(name, ""), ".") for name in ("lat", "lon"))
    if time is None or latitude is None or longitude is None:
        raise InputError(
            f"{path}: line {fix.line}: a track point needs lat, lon and a time; "
            "a planned route has no times, and so no speeds"
        )
    north, east = math.radians(latitude), math.radians(longitude)
    radius = _EQUATOR_RADIUS / math.sqrt(1.0 - _ECCENTRICITY_SQUARED * math.sin(north) ** 2)
    from_axis = radius * math.cos(north)
    height = radius * (1.0 - _ECCENTRICITY_SQUARED) * math.sin(north)
    return time.seconds, (from_axis * math.cos(east), from_axis * math.sin(east), height)


def _by_positions(path: Path, fixes: Iterator[_Fix]) -> Iterator[tuple[_Fix, str]]:
    """Yield each fix with the mean speed from the fix before it to the one after it.

    Interpolating these speeds gives exactly the length of the track.
    """
    behind = (0.0, 0.0)
    for fix, following in pairwise(chain(fixes, [None])):
        assert fix is not None
        (start, here), (end, there) = _place(path, fix), _place(path, following or fix)
        ahead = math.dist(here, there), end - start
        length, span = behind[0] + ahead[0], behind[1] + ahead[1]
        yield fix, repr(length / span if span > 0.0 else 0.0)
        behind = ahead


def gpx_sheet(path: Path, encoding: str) -> Sheet:
    """Return a row for each track point. Tracks are numbered from 1."""
    has_speed = Counter("speed" in fix.values for fix in _fixes(path, encoding))
    measured = has_speed[True] > has_speed[False]

    def rows() -> Iterator[Row]:
        for track, fixes in groupby(_fixes(path, encoding), lambda fix: fix.track):
            own = ((fix, fix.values.get("speed", "")) for fix in fixes)
            for fix, speed in own if measured else _by_positions(path, fixes):
                yield fix.line, [fix.values["time"], str(track), speed]

    form = "GPX" if measured else "GPX, with speeds worked out from the positions"
    return Sheet(form, rows, _HEADINGS, series="track")
