"""MATLAB's files up to version 7, read by SciPy."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.rows import Row, Sheet, listed
from aoi_dmpc_ros.readers.text import too_large

_HEADER, _MOST_COLUMNS = 128, 1000
# The codes of "MAT-File Format": first for kinds of element, then for classes of array.
_MATRIX, _COMPRESSED, _PLAIN = 14, 15, {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _CHAR, _NUMERIC, _COMPLEX = 1, 2, 4, range(6, 16), 0x800


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Yield the kind and the content of each element."""
    while data:
        kind, size = struct.unpack_from(f"{order}II", data)
        start = 8
        if kind >> 16:  # Up to four bytes share the eight of their tag.
            kind, size, start = kind & 0xFFFF, kind >> 16, 4
        if start + size > (len(data) if start == 8 else 8):
            raise ValueError("it ends too early")
        yield kind, data[start : start + size]
        data = data[start + size + (0 if kind == _COMPRESSED else -(start + size) % 8) :]


def _is_plain(matrix: memoryview, order: str) -> bool:
    """Return whether an array holds only numbers, text, cells and structures, and not objects.

    SciPy trusts the kinds and the sizes that a file states, and a wrong one can end the process.
    So a damaged array raises ``ValueError`` here.
    """
    if not matrix:
        return True
    (_, flags), (_, shape), *parts = _elements(matrix, order)
    bits, _ = struct.unpack(f"{order}II", flags)
    kinds = [kind for kind, _ in parts]
    if (held := bits & 0xFF) not in (_CELL, _STRUCT, _CHAR, *_NUMERIC):
        return False
    count = math.prod(struct.unpack(f"{order}{len(shape) // 4}I", shape))
    # First come plain elements, of which the first is the name. Then come the arrays inside.
    if held == _CELL:
        plain, inner = 1, count
    elif held == _STRUCT:
        (name_length,) = struct.unpack(f"{order}I", parts[1][1])
        fields = len(parts[2][1]) // name_length
        plain, inner = 3, count * fields
    else:
        plain, inner = (3 if bits & _COMPLEX else 2), 0
    fits = len(shape) >= 8 and count <= len(matrix) and len(parts) == plain + inner
    if not (fits and set(kinds[:plain]) <= _PLAIN and set(kinds[plain:]) <= {_MATRIX}):
        raise ValueError("an array's parts do not fit together")
    return all(_is_plain(part, order) for _, part in parts[plain:])


def _unpacked(path: Path, limit: int) -> io.BytesIO:
    """Return the file with its plain variables alone, unpacked."""
    data = memoryview(path.read_bytes())
    plain = io.BytesIO()
    room = limit
    order = "<" if bytes(data[_HEADER - 2 : _HEADER]) == b"IM" else ">"
    plain.write(data[:_HEADER])
    for kind, content in _elements(data[_HEADER:], order):
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            content = memoryview(stream.decompress(content, room + 1))
            if (room := room - len(content)) < 0:
                raise too_large(path, limit)
            if not stream.eof:
                raise ValueError("it ends too early")
            ((kind, content),) = _elements(content, order)
        if kind == _MATRIX and _is_plain(content, order):
            plain.write(struct.pack(f"{order}II", kind, len(content)))
            plain.write(content)
    plain.seek(0)
    return plain


def _arrays(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the vectors and matrices of real numbers, also those in structures, with their names."""
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _arrays(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            is_table = value.size > 1 and value.ndim <= 2
            if is_table and name[:1].isalpha():
                yield prefix + name, value


def _tables(path: Path, limit: int) -> dict[str, dict[str, Any]]:
    """Return each matrix, and each group of vectors of one length, as columns by their headings."""
    from scipy.io import loadmat

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            arrays = list(_arrays(loadmat(_unpacked(path, limit), simplify_cells=True)))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # SciPy passes on whatever its parsers raise.
        raise InputError(f"{path}: is not a readable MATLAB file: {error}") from None
    tables: dict[str, dict[str, Any]] = {}
    by_length: dict[int, dict[str, Any]] = {}
    for name, array in arrays:
        if array.ndim == 1:
            by_length.setdefault(len(array), {})[name] = array
        elif min(array.shape) <= _MOST_COLUMNS:
            # Samples run along the longer side: Simulink's "To File" puts them in columns.
            columns = array.T if len(array) >= array.shape[1] else array
            tables[name] = {str(index): column for index, column in enumerate(columns)}
    return tables | {"+".join(vectors): vectors for vectors in by_length.values()}


def matlab_sheet(path: Path, name: str | None, advice: str, limit: int) -> Sheet:
    """Return the file's one table, or the one that has the variable of this ``name``."""
    tables = _tables(path, limit)
    if not tables:
        raise InputError(
            f"{path}: has no vector or matrix of numbers; "
            "export a table or a timeseries with MATLAB's writetable or writematrix"
        )
    found = [title for title in tables if name in (None, title, *title.split("+"))]
    if len(found) != 1:
        raise InputError(f"{path}: has the variables {listed(tables)}; {advice}")
    columns = tables[found[0]]

    def rows() -> Iterator[Row]:
        for line, values in enumerate(zip(*columns.values(), strict=True), 1):
            yield line, [repr(float(value)).removesuffix(".0") for value in values]

    headings = tuple("" if heading.isdigit() else heading for heading in columns)
    return Sheet(f"MATLAB, {listed(found)}", rows, headings)
