"""The form in which every file format hands over its content, and the choice of some of its rows."""

import json
import re
import shlex
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from aoi_dmpc_ros.readers.cells import is_blank, number

SAMPLE_ROWS = 400
MAX_PACKETS = 5_000_000
MOST_LISTED = 12

Row = tuple[int, list[str]]
"""The number of a line, and its cells."""


@dataclass(frozen=True)
class Sheet:
    """Rows that can be read more than once."""

    form: str
    rows: Callable[[], Iterator[Row]]
    headings: tuple[str, ...] = ()
    """Given by a format that names its values. Every row is then data."""
    series: str = ""
    """The heading of the column that says which vehicle, track or topic a row belongs to."""


@dataclass(frozen=True)
class Where:
    """The values that a row must have to be read."""

    pairs: tuple[tuple[str, str | float], ...] = ()
    """Each a column's heading or number, and a value."""
    key: str = "where"
    """The scenario key or the option that sets them, for messages."""

    def advice(self, example: Iterable[tuple[str, str]]) -> str:
        """Return how to choose the rows that have the ``example``'s values, ready to be typed."""
        pairs = dict([*((column, _typed(value)) for column, value in self.pairs), *example])
        if self.key.startswith("--"):
            options = (f"{self.key} {shlex.quote(f'{c}={value}')}" for c, value in pairs.items())
            return f"choose one, such as with {' '.join(options)}"
        mapping = ", ".join(f"{_quoted(c)}: {_quoted(value)}" for c, value in pairs.items())
        return f"choose one with {self.key}, such as {{{mapping}}}"


def _typed(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"


def _quoted(text: str) -> str:
    """Return a text as YAML, in quotes unless it is a plain word or a short whole number."""
    plain = re.fullmatch(r"(?!(?i:true|false|null)$)[A-Za-z][\w. ]*|[1-9]\d{0,8}|0", text)
    return text if plain else json.dumps(text, ensure_ascii=not text.isprintable())


def matches(cell: str, value: str | float, decimal: str = ".") -> bool:
    """Return whether a cell holds a text, in any letter case, or a number, however it is written."""
    if isinstance(value, str):
        return cell.casefold() == value.strip().casefold() or (is_blank(cell) and is_blank(value))
    if re.fullmatch("0[xX][0-9a-fA-F]{1,16}", cell):
        return int(cell, 16) == value
    return number(cell, decimal) == value


def listed(names: Iterable[str], separator: str = ", ") -> str:
    """Return the first of some names from a file, with no character that would steer a terminal."""
    first = [n if n.isprintable() else ascii(n) for n in islice(names, MOST_LISTED + 1)]
    if len(first) > MOST_LISTED:
        first[-1] = "..."
    return separator.join(first)
