"""Reads a path from a table of points."""

from pathlib import Path

import numpy as np

from aoi_dmpc_ros.readers.headings import words
from aoi_dmpc_ros.readers.sheets import MAX_TABLE_BYTES
from aoi_dmpc_ros.readers.table import Table, read_table
from aoi_dmpc_ros.readers.text import reading
from aoi_dmpc_ros.signals import Array

_METRES = {"m": 1.0, "mm": 0.001, "cm": 0.01, "km": 1000.0, "ft": 0.3048}
_OF_A_POSITION = {"pos", "position", "pose", "point", "metres", "meters", *_METRES}
"""Words that may stand beside ``x`` or ``y`` in a heading."""
_MOST_ROWS = 1_000_000


def _column(table: Table, axis: str) -> tuple[int, float]:
    """Return the column of ``x`` or ``y``, and its unit in metres."""
    if not any(table.headings) and len(table.headings) == 2:
        return "xy".index(axis), 1.0
    spelt = [set(words(heading).split()) for heading in table.headings]
    found = [column for column, own in enumerate(spelt) if own - _OF_A_POSITION == {axis}]
    if len(found) != 1:
        wanted = "one column headed 'x' and one 'y', in m, or just those two with no headings"
        raise table.problem(None, f"needs {wanted}; it has {table.listing()}")
    return found[0], next((size for unit, size in _METRES.items() if unit in spelt[found[0]]), 1.0)


def read_path(path: Path) -> Array:
    """Return rows of x and y in m."""
    with reading(path, MAX_TABLE_BYTES):
        table = read_table(path, None, "save the path as a file of its own")
        columns = {axis: _column(table, axis) for axis in "xy"}
        points = []
        for line, cells in table.rows():
            points.append(
                [unit * table.number(line, cells[at], axis) for axis, (at, unit) in columns.items()]
            )
            if len(points) > _MOST_ROWS:
                raise table.problem(line, f"is beyond the limit of {_MOST_ROWS:,} rows")
    return np.array(points).reshape(-1, 2)
