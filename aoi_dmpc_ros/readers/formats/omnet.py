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

    @property
    def heading(self) -> str:
        return self.names["name"] + (f" [{self.unit}]" if self.unit else "")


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


def _matching(path: Path, vectors: list[_Vector], where: Where) -> list[_Vector]:
    if not vectors:
        raise InputError(f"{path}: has OMNeT++ results but no vectors; use the run's .vec file")
    pairs = [(column.lower(), value) for column, value in where.pairs if column.lower() in _NAMES]
    return [one for one in vectors if all(matches(one.names[c], value) for c, value in pairs)]


def _chosen(path: Path, vectors: list[_Vector], where: Where, wanted: str) -> _Vector:
    found = _matching(path, vectors, where)
    found = [one for one in found if quantity(one.names["name"]) == wanted] or found
    if len(found) == 1:
        return found[0]
    shown = found or vectors
    names = listed(("{vector} ({module} {name})".format(**one.names) for one in shown), "; ")
    cause = "holds several vectors" if found else f"no vector matches {where.key}; it has"
    advice = Where(key=where.key).advice([("vector", shown[0].names["vector"])])
    raise InputError(f"{path}: {cause}: {names}; {advice}, or by module and name")


def _values(
    path: Path, encoding: str, vectors: list[_Vector]
) -> Iterator[tuple[int, _Vector, str, str]]:
    """Yield the line, the vector, the time and the value of each entry of some vectors."""
    by_number = {vector.names["vector"]: vector for vector in vectors}
    numbers = tuple(by_number)
    for line, text in read_lines(path, encoding):
        if text.startswith(numbers) and (vector := by_number.get((cells := text.split())[0])):
            values = dict(zip(vector.layout, cells[1:], strict=False))
            if len(cells) != len(vector.layout) + 1 or not values.keys() >= {"T", "V"}:
                raise InputError(f"{path}: line {line}: must have a time and a value")
            yield line, vector, values["T"], values["V"]


def vector_sheet(path: Path, encoding: str, where: Where, wanted: str) -> Sheet:
    """Return the one vector that ``where`` leaves, preferring those named as the ``wanted`` quantity."""
    vector = _chosen(path, _declared(path, encoding), where, wanted)

    def rows() -> Iterator[Row]:
        for line, _, time, value in _values(path, encoding, [vector]):
            yield line, [time, value, *vector.names.values()]

    form = f"OMNeT++ vector {listed(vector.names.values(), ' ')}"
    return Sheet(form, rows, ("time [s]", vector.heading, *_NAMES))


def module_sheet(path: Path, encoding: str, where: Where) -> Sheet:
    """Return a column for each vector of the one module that ``where`` leaves, and a row for each entry."""
    declared = _declared(path, encoding)
    vectors = _matching(path, declared, where)
    modules = list(dict.fromkeys(vector.names["module"] for vector in vectors or declared))
    if not vectors or len(modules) > 1:
        cause = "holds several modules" if vectors else f"no vector matches {where.key}; it has"
        advice = Where(key=where.key).advice([("module", modules[0])])
        raise InputError(f"{path}: {cause}: {listed(modules)}; {advice}")

    def rows() -> Iterator[Row]:
        for line, vector, time, value in _values(path, encoding, vectors):
            yield line, [time, *(value if one is vector else "" for one in vectors), modules[0]]

    headings = ("time [s]", *(vector.heading for vector in vectors), "module")
    return Sheet(f"OMNeT++ module {listed(modules)}", rows, headings)
