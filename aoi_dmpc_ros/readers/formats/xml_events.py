"""Reads XML piece by piece, so that the memory needed does not grow with the file."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.text import MAX_LINE, open_text

MAX_DEPTH = 50
_LONGEST_PIECE = 16 * MAX_LINE


class Event(NamedTuple):
    """The start or the end of an element."""

    line: int
    tag: str
    """Without the prefix of its namespace."""
    attributes: dict[str, str] | None
    """None at the element's end."""
    text: str
    """What stands between the previous tag and this one."""


def xml_events(path: Path, encoding: str) -> Iterator[Event]:
    """Yield the starts and ends of a file's elements."""
    parser = expat.ParserCreate()
    events = list[Event]()
    text = list[str]()
    depth = waiting = 0

    def note(tag: str, attributes: dict[str, str] | None = None) -> None:
        nonlocal depth
        depth += -1 if attributes is None else 1
        if depth > MAX_DEPTH:
            raise InputError(f"{path}: is nested deeper than the limit of {MAX_DEPTH}")
        name = tag.rpartition(":")[2]
        events.append(Event(parser.CurrentLineNumber, name, attributes, "".join(text).strip()))
        text.clear()

    def refuse_definitions(name: str, system: object, public: object, has_own: int) -> None:
        if has_own:  # Entities and default attributes can expand a small file without bound.
            raise InputError(f"{path}: has definitions in its <!DOCTYPE>; remove them")

    parser.StartElementHandler = parser.EndElementHandler = note
    parser.CharacterDataHandler = text.append
    parser.StartDoctypeDeclHandler = refuse_definitions
    try:
        with open_text(path, encoding) as file:
            piece = file.read(MAX_LINE).lstrip("\ufeff \t\n")
            while piece:
                parser.Parse(piece, False)
                waiting = 0 if events else waiting + len(piece)
                if waiting > _LONGEST_PIECE:
                    raise InputError(
                        f"{path}: has a tag or a text longer than the limit of "
                        f"{_LONGEST_PIECE:,} characters"
                    )
                yield from events
                events.clear()
                piece = file.read(MAX_LINE)
            parser.Parse("", True)
            yield from events
    except expat.ExpatError as error:
        raise InputError(f"{path}: is damaged or unfinished XML: {error}") from None
