"""Reads users' text files, whatever their encoding, and also from inside gzip."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from aoi_dmpc_ros.errors import InputError

MAX_LINE = 1 << 16

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)


@contextmanager
def reading(path: Path, limit: int) -> Iterator[tuple[int, ...]]:
    """Refuse a file above ``limit`` bytes, and report a read error in the block as bad input.

    Yield a stamp that changes with the file, as a key for caches.
    """
    try:
        if path.is_dir() and (bag := min(path.glob("*.mcap"), default=None)):
            raise InputError(f"{path}: is a folder; name a file in it, such as {bag.name}")
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a regular file")
        status = path.stat()
        if status.st_size > limit:
            raise InputError(f"{path}: is larger than the limit of {limit >> 20} MiB")
        yield status.st_ino, status.st_size, status.st_mtime_ns
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: is a damaged or unfinished gzip file: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's content, or refuse it if it is larger than ``limit`` bytes."""
    with reading(path, limit):
        return path.read_bytes()


def too_large(path: Path, limit: int) -> InputError:
    """Return the error for a packed file that holds more than ``limit`` bytes."""
    return InputError(f"{path}: unpacks to more than the limit of {limit >> 20} MiB")


def is_packed(path: Path) -> bool:
    """Return whether a file is gzip."""
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def _unpacked(path: Path) -> IO[bytes]:
    return cast(IO[bytes], gzip.open(path)) if is_packed(path) else path.open("rb")


def first_bytes(path: Path, limit: int) -> bytes:
    """Return how a file's content starts, and refuse it if it unpacks to over ``limit`` bytes."""
    with _unpacked(path) as file:
        start = file.read(1024)
        file.seek(limit)  # In gzip this unpacks as far, and keeps nothing.
        if file.read(1):
            raise too_large(path, limit)
    return start


def open_text(path: Path, encoding: str) -> IO[str]:
    """Open a file as text, with any line ending."""
    return io.TextIOWrapper(_unpacked(path), encoding, errors="replace")


def encoding_of(path: Path) -> str:
    """Return Unicode as the file's first bytes say, UTF-8 if it is valid, or else Windows-1252."""
    with _unpacked(path) as file:
        chunk = file.read(1 << 16)
        for mark, name in _MARKS:
            if chunk.startswith(mark):
                return name
        even = chunk[0::2].count(0)
        odd = chunk[1::2].count(0)
        if abs(even - odd) > len(chunk) / 3:
            return "UTF-16-BE" if even > odd else "UTF-16-LE"
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while chunk:
                decoder.decode(chunk)
                chunk = file.read(1 << 16)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return "Windows-1252"
    return "UTF-8"


def _plain(path: Path, text: str) -> str:
    if "\0" in text:
        raise InputError(f"{path}: is not text; save it as UTF-8")
    return text.lstrip("\ufeff")


def read_text(path: Path, limit: int) -> str:
    """Return a file's text."""
    with reading(path, limit):
        first_bytes(path, limit)
        with open_text(path, encoding_of(path)) as file:
            return _plain(path, file.read())


def read_lines(path: Path, encoding: str) -> Iterator[tuple[int, str]]:
    """Yield the lines that are not blank, with their numbers, holding one at a time."""
    with open_text(path, encoding) as file:
        for number, line in enumerate(iter(lambda: file.readline(MAX_LINE + 1), ""), 1):
            text = _plain(path, line).rstrip("\n\x1a")
            if len(line) > MAX_LINE:
                raise InputError(
                    f"{path}: line {number}: is longer than the limit of {MAX_LINE:,} characters"
                )
            if text.strip():
                yield number, text
