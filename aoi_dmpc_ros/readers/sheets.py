"""Tells a file's format by its content, and splits plain text into rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.process import doing
from aoi_dmpc_ros.readers.cells import DATE, is_blank, is_value
from aoi_dmpc_ros.readers.formats.foreign import foreign_format, foreign_xml
from aoi_dmpc_ros.readers.formats.gpx import gpx_sheet
from aoi_dmpc_ros.readers.formats.matlab import matlab_sheet
from aoi_dmpc_ros.readers.formats.mcap_bag import bag_sheet, commands_sheet
from aoi_dmpc_ros.readers.formats.nmea import SENTENCE, nmea_sheet
from aoi_dmpc_ros.readers.formats.omnet import module_sheet, vector_sheet
from aoi_dmpc_ros.readers.formats.ping import PING, ping_sheet
from aoi_dmpc_ros.readers.formats.sumo import fcd_sheet
from aoi_dmpc_ros.readers.formats.workbook import workbook_sheet
from aoi_dmpc_ros.readers.formats.xml_events import xml_events
from aoi_dmpc_ros.readers.rows import SAMPLE_ROWS, Row, Sheet, Where
from aoi_dmpc_ros.readers.text import (
    MAX_LINE,
    encoding_of,
    first_bytes,
    is_packed,
    open_text,
    read_lines,
)

MAX_TABLE_BYTES = 256 << 20
COMMENT = re.compile(r"\s*\"?(#(?!N/A|[A-Z/0]+[!?])|%|//)+\s*")

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_WORD = re.compile(rf'"([^"]*)"|((?:(?:{DATE}) (?=\d\d?:))?\S+(?: [AP]M\b)?)')
_XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|(fcd-export|gpx|kml|html)\b)", re.IGNORECASE)
_OMNET = re.compile(r"version \d\s+run\s")


def split(line: str, separator: str) -> list[str]:
    """Return the cells of a line; with no separator it is one cell."""
    if separator == " ":
        return [(quoted or bare).strip() for quoted, bare in _WORD.findall(line)]
    if not separator:
        return [line.strip().strip('"')]
    if '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def _holds_separator(cell: str) -> bool:
    return "," in cell and not is_value(cell)


def _records(lines: Iterator[tuple[int, str]], separator: str) -> Iterator[tuple[int, str]]:
    """Join the lines of a quoted cell that has line breaks."""
    opening = re.compile(rf'(^|{re.escape(separator or ",")}) *"([^"]|"")*$')
    for number, line in lines:
        inside = line.count('"') % 2 and opening.search(line) and not COMMENT.match(line)
        while inside:
            if len(line) > MAX_LINE or (following := next(lines, None)) is None:
                raise csv.Error(f"line {number}: opens a quote that is never closed")
            line = f"{line} {following[1]}"
            inside = following[1].count('"') % 2 == 0
        yield number, line


def _separator(lines: list[str]) -> str:
    """Return the separator of cells, judged by the later lines, which are data and not titles.

    Commas are tried last, as they may be decimal marks.
    """
    lines = [line for line in lines if not COMMENT.match(line)]
    shares = {}
    for separator in (*SEPARATORS, ""):
        rows = [split(line, separator) for line in lines[len(lines) // 2 :][-40:]]
        cells = [cell for row in rows for cell in row if cell]
        if cells and (not separator or 2 * sum(len(row) > 1 for row in rows) >= len(rows)):
            shares[separator] = sum(is_value(cell) or is_blank(cell) for cell in cells) / len(cells)
            trailing = any(cell[-1] in ",;" for cell in cells)
            if separator in ("\t", ";", "|") and shares[separator] and not trailing:
                return separator
            if separator == " " and shares.get(",") and any(map(_holds_separator, cells)):
                del shares[separator]
    if shares.get("") == 1.0:
        titles = [line for line in lines if not any(map(is_value, split(line, ",")))]
        if titles and not any("," in line for line in titles):
            return ""  # One heading, over numbers with decimal commas.
    return max(shares, key=lambda separator: shares[separator], default="")


def _plain_table(path: Path, encoding: str) -> Sheet:
    separator = _separator([line for _, line in islice(read_lines(path, encoding), SAMPLE_ROWS)])

    def rows() -> Iterator[Row]:
        try:
            for number, line in _records(read_lines(path, encoding), separator):
                if any(cells := split(line, separator)):
                    yield number, cells
        except csv.Error as error:
            raise InputError(f"{path}: {error}") from None

    return Sheet(f"{encoding}, {SEPARATORS.get(separator, 'one column')}", rows)


def _text(path: Path, where: Where, wanted: str) -> Sheet:
    encoding = encoding_of(path)
    with open_text(path, encoding) as file:
        start = file.read(4096).lstrip("\ufeff")
    if _XML.match(start):
        root = next(xml_events(path, encoding)).tag
        if root not in ("fcd-export", "gpx"):
            raise InputError(f"{path}: is {foreign_xml(root)}")
        return (gpx_sheet if root == "gpx" else fcd_sheet)(path, encoding)
    if _OMNET.match(start) and wanted == "command":
        return module_sheet(path, encoding, where)
    if _OMNET.match(start):
        return vector_sheet(path, encoding, where, wanted)
    if wanted == "speed" and len(SENTENCE.findall(start)) > 1:
        return nmea_sheet(path, encoding)
    if wanted == "sequence" and PING.search(start):
        return ping_sheet(path, encoding)
    return _plain_table(path, encoding)


def open_sheet(path: Path, name: str | None, advice: str, where: Where, wanted: str) -> Sheet:
    """Return a file's rows.

    ``name`` chooses among a workbook's sheets or MATLAB's variables, and ``advice`` says how to
    give it. ``where`` and the ``wanted`` quantity, such as ``speed``, choose among vectors.
    With ``command``, a bag or a vector file gives a column for each of its series.
    """
    doing(f"reading {path}")
    start = first_bytes(path, MAX_TABLE_BYTES)
    if foreign := foreign_format(start):
        raise InputError(f"{path}: is {foreign}")
    if not start.startswith((b"PK\x03\x04", b"MATLAB 5.0 MAT", b"\x89MCAP")):
        return _text(path, where, wanted)
    if is_packed(path):
        raise InputError(f"{path}: is gzip around a file that is not text; unpack it first")
    if start.startswith(b"\x89MCAP"):
        return (commands_sheet if wanted == "command" else bag_sheet)(path, MAX_TABLE_BYTES)
    reader = workbook_sheet if start.startswith(b"PK") else matlab_sheet
    return reader(path, name, advice, MAX_TABLE_BYTES)
