"""The flat shapes that a picture is made of. rviz2 and the animation both draw these."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from aoi_dmpc_ros.views.colours import Colour

Point = tuple[float, float]
Patch = tuple[Sequence[Point], Colour]
"""A polygon and its colour. Every corner must be in sight of the first, as in a convex polygon."""

LETTER_WIDTH = 0.39
"""The mean width of a character, as a share of the height of a line of text."""

_LAYERS = ("road", "envelopes", "plans", "links", "promises", "ties", "vehicles", "collisions")
"""The groups that overlap, from the bottom up. All others, and all text, lie above them."""


@dataclass(frozen=True)
class Shape:
    """Something to draw. ``group`` and ``number`` identify it from one step to the next."""

    group: str
    number: int
    kind: Literal["patches", "segments", "dots", "text"]
    points: Sequence[Point] = ()
    """Both ends of each segment, the centre of each dot, or the centre of the text."""
    size: float = 1.0
    """The width of the segments or dots, or the height of a line of text."""
    colour: Colour = (1.0, 1.0, 1.0)
    text: str = ""
    patches: Sequence[Patch] = ()
    """Painted in this order, each over the earlier ones."""

    @property
    def layer(self) -> float:
        """A shape covers those of lower layers."""
        if self.kind == "text":
            return len(_LAYERS) + 1
        if self.group not in _LAYERS:
            return len(_LAYERS)
        return _LAYERS.index(self.group) + (0.0 if self.kind == "patches" else 0.5)


def rectangle(left: float, right: float, y: float, height: float) -> list[Point]:
    """Return the corners of a rectangle whose middle is at the height ``y``."""
    low, high = y - height / 2.0, y + height / 2.0
    return [(left, low), (right, low), (right, high), (left, high)]


def painted(group: str, number: int, patches: Iterable[Patch]) -> Shape:
    """Return a shape made of polygons."""
    return Shape(group, number, "patches", patches=list(patches))


def written(group: str, number: int, at: Point, height: float, colour: Colour, text: str) -> Shape:
    """Return text that is centred on a point. rviz2's font has only ASCII characters."""
    return Shape(group, number, "text", [at], height, colour, text)
