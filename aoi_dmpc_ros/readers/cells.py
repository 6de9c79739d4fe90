"""Numbers, times and flags as they are written in the cells of a table."""

import math
import re
from datetime import date
from typing import NamedTuple

_DAY = 86400
_PLAIN = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d+)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d+)?"),
}
_TYPOGRAPHY = str.maketrans("\u2212\u00a0\u202f\u2009\u2019", "-   '")
DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](?:\d\d?|[A-Za-z]{3})[-/.]\d\d(?:\d\d)?"
    r"|(?:\d\d? [A-Za-z]{3,9}|[A-Za-z]{3,9} \d\d?),? \d{4}"
)
_TIME = re.compile(
    rf"(?:(?P<date>{DATE})(?:T|,? +))?(?:(?P<hours>\d{{1,6}}):)?(?P<minutes>\d{{1,6}}):"
    r"(?P<seconds>[0-6]\d(?:[.,]\d+)?) ?(?P<half>[AP]M)?"
    r" ?(?:Z|UTC|GMT)?(?:(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_BLANKS = {"", "-", "--", "\u2013", "\u2014", "n/a", "#n/a", "na"}
_SPREADSHEET_DAY_0 = {1899: date(1899, 12, 31), 1900: date(1899, 12, 31), 1904: date(1904, 1, 1)}
FLAGS = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "t", "yes", "y", "wahr", "vrai"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "falsch", "faux"), False),
}
OUTCOMES = {
    **dict.fromkeys(("ok", "received", "delivered", "success"), True),
    **dict.fromkeys(("lost", "dropped", "missed", "timeout", "fail", "failed"), False),
}


def number(cell: str, decimal: str = "") -> float | None:
    """Return a finite number, or None. ``decimal`` is the file's decimal mark, where known."""
    if not cell.isascii():
        cell = cell.translate(_TYPOGRAPHY)
    if decimal != "." or not _PLAIN.fullmatch(cell):
        undecided = not decimal and _PLAIN.fullmatch(cell.replace(",", "."))
        for mark in "" if undecided else decimal or ".,":
            if _GROUPED[mark].fullmatch(cell):
                cell = re.sub(rf"[^-\d{mark}]", "", cell)
                break
        if cell.endswith(",") or not _PLAIN.fullmatch(cell := cell.replace(",", ".")):
            return None
    value = float(cell)
    return value if math.isfinite(value) else None


def decimal_mark(cells: list[str]) -> str:
    """Return the decimal mark that these cells use, or an empty string if they do not show it."""
    for mark, other in (".,", ",."):
        if any(
            mark in cell and number(cell, mark) is not None and not _GROUPED[other].fullmatch(cell)
            for cell in cells
        ):
            return mark
    return ""


class Moment(NamedTuple):
    """A time as a clock or a calendar gives it."""

    seconds: float
    form: str
    cycle: int
    """After how many seconds this form starts again; 0 if it never does."""


def moment(cell: str) -> Moment | None:
    """Return a clock or calendar time, or None."""
    match = _TIME.fullmatch(cell if cell.isascii() else cell.translate(_TYPOGRAPHY))
    if match is None or (match["date"] and not match["hours"]):
        return None
    hours = int(match["hours"] or 0)
    if match["half"]:
        hours = hours % 12 + (12 if match["half"].upper() == "PM" else 0)
    seconds = 3600 * hours + 60 * int(match["minutes"]) + float(match["seconds"].replace(",", "."))
    if match["zone"]:
        offset = 3600 * abs(int(match["zone"])) + 60 * int(match["zone_minutes"] or 0)
        seconds += offset if match["zone"][0] == "-" else -offset
    if not match["hours"]:
        return Moment(seconds, "minutes:seconds", 3600)
    # Whether 01/02 is in January cannot be told, and the time of day is enough.
    if not (match["date"] or "")[:4].isdigit():
        return Moment(seconds, "clock time", _DAY)
    try:
        day = date(*map(int, re.split("[-/.]", match["date"])))
    except ValueError:
        return None
    if day.year in _SPREADSHEET_DAY_0:  # How a spreadsheet's clock goes on past midnight.
        days = max((day - _SPREADSHEET_DAY_0[day.year]).days, 0)
        return Moment(days * _DAY + seconds, "clock time", _DAY)
    return Moment((day - date(2020, 1, 1)).days * _DAY + seconds, "date and time", 0)


def is_blank(cell: str) -> bool:
    """Return whether a cell is empty, or says that it has no value."""
    return len(cell) < 5 and cell.lower() in _BLANKS


def is_value(cell: str) -> bool:
    """Return whether a cell holds data rather than a name."""
    word = cell.lower()
    return number(cell) is not None or moment(cell) is not None or (len(word) > 1 and word in FLAGS)
