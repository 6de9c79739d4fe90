"""What ``ping`` prints on Linux, macOS, the BSDs and BusyBox."""

import re
import statistics
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.rows import MAX_PACKETS, Row, Sheet
from aoi_dmpc_ros.readers.text import read_lines

PING = re.compile(r"^PING6?[ (]|\bicmp_[sr]eq[= ]\d|bytes from .* seq=\d", re.MULTILINE)
_FORM = (
    "ping; each round trip is taken for one packet, though either way may have lost it, "
    "and Wi-Fi repeats a ping but never a broadcast"
)
_HEADER = re.compile(r"\bPING6?[ (]")
_COUNTS_FROM_ZERO = re.compile(r"(\)|(PING|from) \S+): \d+ data bytes|PING6\(")
"""Linux counts from 1. It has that colon too, but only after an address and an interface."""
_COUNTER = re.compile(r"\b(?:icmp_)?[sr]eq[= ](\d{1,9})\b")
_MEASURED = re.compile(r" \w+=\d")
"""In any language, a reply's counter is followed by its ``ttl`` or time, and an error's by words."""
_STAMP = re.compile(r"\s*\[(\d{1,12}\.\d+)\]")
_SUMMARY = re.compile(r"(?:^| )(\d{1,12}) [^\d,]+,[^\d,]+\d+ [^\d,](?:.* (\d{1,15}) ?ms)?")
"""Whatever the words: how many were sent, how many came back, and on Linux the time taken."""
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_WRAP = 1 << 16


@dataclass
class _Run:
    """Packets are numbered as ping does, but with no wrap."""

    first: int | None = None
    """Known only from the heading."""
    sent: int = 0
    period: float | None = None
    """These two are known only from the summary."""
    named: dict[int, int] = field(default_factory=dict)
    """The line on which each packet is first named, be it as lost."""
    answered: dict[int, float | None] = field(default_factory=dict)
    """When each reply came, if ``ping -D`` says so."""


def _read(path: Path, encoding: str) -> _Run:
    run = _Run()
    hosts = set()
    number = None
    for line, printed in read_lines(path, encoding):
        text = " ".join(unicodedata.normalize("NFKC", _COLOUR.sub("", printed)).split())
        is_again = False
        if _HEADER.search(text):
            is_again = bool(run.named)
            run.first = 0 if _COUNTS_FROM_ZERO.search(text) else 1
        elif counter := _COUNTER.search(text):
            last = int(counter[1]) if number is None else number
            number = last + (int(counter[1]) - last + _WRAP // 2) % _WRAP - _WRAP // 2
            if number < 0 and run.first is not None:  # Not a late reply, but a long silence.
                number += _WRAP
            run.named.setdefault(number, line)
            if _MEASURED.match(text, counter.end()):
                hosts.add(text[: counter.start()].rstrip(" ,:)").rpartition(" ")[2].lstrip("("))
                is_again = len(hosts) > 1 or (number in run.answered and "DUP" not in text)
                stamp = _STAMP.match(text)
                run.answered.setdefault(number, float(stamp[1]) if stamp else None)
        elif summary := _SUMMARY.search(text):
            run.sent = int(summary[1])
            if summary[2] and run.sent > 1:  # The time runs from the first packet to the last.
                run.period = int(summary[2]) / 1000.0 / (run.sent - 1)
        if is_again:
            raise InputError(
                f"{path}: line {line}: is of a second run of ping, or a second host; keep one"
            )
    return run


def _period(run: _Run) -> float | None:
    """Compare replies that lie far apart, since Wi-Fi that saves power hands them over in batches."""
    timed = sorted((n, time) for n, time in run.answered.items() if time is not None)
    pairs = zip(timed, timed[max(len(timed) // 10, 1) :], strict=False)
    periods = [(then - now) / (later - n) for (n, now), (later, then) in pairs]
    return run.period or (statistics.median(periods) if periods else None)


def ping_sheet(path: Path, encoding: str) -> Sheet:
    """Return a row for each packet that was sent, with its time if the period is known."""
    run = _read(path, encoding)
    if not run.named:
        raise InputError(f"{path}: is from ping, but names no packet; run ping without -q or -f")
    first = min(run.named)
    last = max(run.named)
    if run.first is not None:
        first = min(first, run.first)
        last = max(last, first + run.sent - 1)
    if last - first >= MAX_PACKETS:
        raise InputError(f"{path}: is beyond the limit of {MAX_PACKETS:,} packets")
    period = _period(run)

    def rows() -> Iterator[Row]:
        for number in range(first, last + 1):
            cells = ["1" if number in run.answered else "0"]
            if period:
                cells.append(f"{(number - first) * period:.6f}")
            yield run.named.get(number, 1), cells

    return Sheet(_FORM, rows, ("received", "time [s]") if period else ("received",))
