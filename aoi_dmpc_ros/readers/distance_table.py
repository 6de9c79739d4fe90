"""Reads a table of the chance of delivery against distance."""

import re
import reprlib
from functools import lru_cache
from pathlib import Path

import numpy as np

from aoi_dmpc_ros.readers.cells import number
from aoi_dmpc_ros.readers.headings import words
from aoi_dmpc_ros.readers.sheets import MAX_TABLE_BYTES
from aoi_dmpc_ros.readers.table import Table, read_table
from aoi_dmpc_ros.readers.text import reading
from aoi_dmpc_ros.signals import Array

_DISTANCE = r"d|dist|distance|range|separation|abstand|entfernung|distanz|distancia"
_DELIVERY = r"pdr|prr|psr|delivery|delivered|success|reception|received|chance|probability|prob"
_LOSS = r"(?<!\w )per|plr|fer|loss|lost|errors?"
_METRES = {r"km|kilomet(er|re)s?": 1000.0, r"ft|feet": 0.3048, r"mi|miles?": 1609.344}
_MOST_ROWS = 100_000
_WANTED = (
    "by_distance wants a row for each distance, with the share of packets that arrive at that "
    "distance, such as '150,0.7'. From counts, divide those received by those sent; if the counts "
    "are cumulative, first subtract the row before"
)


def _names(pattern: str, heading: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", f"{words(heading)}|{words(heading.lower())}"))


def _columns(table: Table) -> tuple[int, int]:
    """Return the columns of distance and of chance: by their headings, or the only two."""
    filled = [c for c in range(len(table.headings)) if any(row[c] for row in table.sample)]
    distances = [c for c in filled if _names(_DISTANCE, table.headings[c])]
    chances = [c for c in filled if _names(f"{_DELIVERY}|{_LOSS}", table.headings[c])]
    if len(filled) == 2 and not any(table.headings):
        return filled[0], filled[1]
    if len(distances) != 1 or len(chances) != 1 or distances == chances:
        wanted = "one column headed 'distance' and one 'delivery', both with numbers"
        raise table.problem(None, f"needs {wanted}; it has {table.listing()}. {_WANTED}")
    return distances[0], chances[0]


def _chance(table: Table, line: int, cell: str, heading: str) -> float:
    percent = "%" in heading + cell or _names("percent|percentage|pct", heading)
    value = number(cell.removesuffix("%").strip(), table.decimal)
    if value is None or not 0.0 <= value <= (100.0 if percent else 1.0):
        raise table.problem(
            line,
            "the chance must lie from 0 to 1, or to 100 under a heading with '%'; "
            f"got {reprlib.repr(cell)}. {_WANTED}",
        )
    value /= 100.0 if percent else 1.0
    return 1.0 - value if _names(_LOSS, heading) else value


@lru_cache(maxsize=4)
def _read(path: Path, stamp: tuple[int, ...]) -> Array:
    table = read_table(path, None, "save the table as a file of its own")
    distance, chance = _columns(table)
    scale = next((m for unit, m in _METRES.items() if _names(unit, table.headings[distance])), 1.0)
    points: dict[float, float] = {}
    for line, cells in table.rows():
        metres = scale * table.number(line, cells[distance], "the distance")
        if metres < 0.0 or metres in points:
            raise table.problem(
                line, f"the distance {metres:g} m is negative, or listed twice; keep one curve"
            )
        points[metres] = _chance(table, line, cells[chance], table.headings[chance])
        if len(points) > _MOST_ROWS:
            raise table.problem(line, f"is beyond the limit of {_MOST_ROWS:,} rows")
    if len(points) < 2:
        raise table.problem(None, "must have at least two distances")
    curve = np.array(sorted(points.items()))
    curve.flags.writeable = False
    return curve


def read_distance_table(path: Path) -> Array:
    """Return rows of a distance in m and a chance of delivery, by rising distance."""
    with reading(path, MAX_TABLE_BYTES) as stamp:
        return _read(path.absolute(), stamp)
