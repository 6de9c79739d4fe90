"""OMNeT++'s vector files: series of times and values, each named by a module and a quantity."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.headings import quantity
from aoi_dmpc_ros.readers.rows import Row, Sheet, Where, listed, matches
from aoi_dmpc_ros.readers.text import read_lines

MAX_VECTORS = 1_000_000
_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"|(\S+)')
_NAMES = ("vector", "module", "name")


@dataclass(slots=True)
class _Vector:
    names: dict[str, str]
    """Its number, module and name."""
    layout: str
    """The order of event number, time and value on a line, such as ``ETV``."""
    unit: str = ""


def _declared(path: Path, encoding: str) -> list[_Vector]:
    vectors: dict[str, _Vector] = {}
    last = None
    for line, text in read_lines(path, encoding):
        if text.startswith(("vector", "attr")):
            words = [quoted or bare for quoted, bare in _WORD.findall(text)]
            if words[0] == "vector" and len(words) >= 4:
                if words[1] in vectors:
                    raise InputError(
                        f"{path}: line {line}: declares vector {listed(words[1:2])} again; "
                        "keep one run in a file"
                    )
                if len(vectors) == MAX_VECTORS:
                    raise InputError(f"{path}: has more than the limit of {MAX_VECTORS:,} vectors")
                names = dict(zip(_NAMES, words[1:], strict=False))
                last = vectors[words[1]] = _Vector(names, words[4] if len(words) > 4 else "TV")
            elif last and words[:2] == ["attr", "unit"]:
                last.unit = "".join(words[2:])
    return list(vectors.values())


def _chosen(path: Path, vectors: list[_Vector], where: Where, wanted: str) -> _Vector:
    if not vectors:
        raise InputError(f"{path}: has OMNeT++ results but no vectors; use the run's .vec file")
    pairs = [(column.lower(), value) for column, value in where.pairs if column.lower() in _NAMES]
    found = [one for one in vectors if all(matches(one.names[c], value) for c, value in pairs)]
    found = [one for one in found if quantity(one.names["name"]) == wanted] or found
    if len(found) == 1:
        return found[0]
    shown = found or vectors
    names = listed(("{vector} ({module} {name})".format(**one.names) for one in shown), "; ")
    cause = "holds several vectors" if found else f"no vector matches {where.key}; it has"
    advice = Where(key=where.key).advice([("vector", shown[0].names["vector"])])
    raise InputError(f"{path}: {cause}: {names}; {advice}, or by module and name")


def vector_sheet(path: Path, encoding: str, where: Where, wanted: str) -> Sheet:
    """Return the one vector that ``where`` leaves, preferring those named as the ``wanted`` quantity."""
    vector = _chosen(path, _declared(path, encoding), where, wanted)
    names, layout = vector.names, vector.layout

    def rows() -> Iterator[Row]:
        for line, text in read_lines(path, encoding):
            if text.startswith(names["vector"]) and (cells := text.split())[0] == names["vector"]:
                values = dict(zip(layout, cells[1:], strict=False))
                if len(cells) != len(layout) + 1 or not values.keys() >= {"T", "V"}:
                    raise InputError(f"{path}: line {line}: must have a time and a value")
                yield line, [values["T"], values["V"], *names.values()]

    heading = names["name"] + (f" [{vector.unit}]" if vector.unit else "")
    form = f"OMNeT++ vector {listed(names.values(), ' ')}"
    return Sheet(form, rows, ("time [s]", heading, *_NAMES))
