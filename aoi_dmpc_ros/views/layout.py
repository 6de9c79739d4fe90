"""Where things go in the picture, and how large they are.

The picture is a page of a fixed size, so one camera suits every run. The road is seen from above,
traffic goes to the right, and the leader's front bumper stays at x = 0. A platoon that is too
long for one row continues in the next, as text does.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from aoi_dmpc_ros.views.cars import LANE_WIDTH, Car
from aoi_dmpc_ros.views.shapes import Point

LEFT, RIGHT, BOTTOM, TOP = -82.0, 18.0, -25.0, 25.0
"""The edges of the page. A unit is about 14 pixels in rviz2's window as it opens."""
HEADER_HEIGHT = 7.0
STAND_IN_LENGTH = 1.6
"""The length in metres at which a vehicle of no length is drawn."""
LABEL_WIDTH, BRIEF_LABEL_WIDTH = 8.2, 6.0
"""In heights of a line of text, as are the next four."""
_ABOVE_ROAD, _BRIEF_ABOVE_ROAD, _BELOW_ROAD, _BRIEF_BELOW_ROAD = 5.6, 3.1, 4.4, 1.9

_MARGIN = 4.0
_ROW_LENGTH = RIGHT - LEFT - 2.0 * _MARGIN
_ROWS_HEIGHT = TOP - BOTTOM - HEADER_HEIGHT
_USUAL_LENGTH = 4.0
_SMALL_CAR, _GOOD_CAR, _LARGEST_CAR = 2.6, 5.0, 9.0
"""Lengths of a car on the page."""
_SMALLEST_TEXT, _LARGEST_TEXT = 1.1, 1.7
_MOST_ROWS, _MOST_TRACKS = 6, 6
_ROOM_TO_GROW, _ZOOM_IN_FROM = 1.12, 1.35
_FURTHEST_BYSTANDER = 200.0
"""A vehicle in the other lane is kept in view up to this many metres behind the platoon."""


@dataclass(frozen=True)
class Layout:
    """Maps metres ahead of the leader's front bumper to points of the picture."""

    scale: float
    """Units of the picture per metre."""
    rows: int
    lanes: int
    lane_width: float
    text: float
    """The height of a line of text. The widths of lines follow from it too."""
    brief: bool = False
    """Whether labels are cut to one line, to make room for more rows."""
    tracks: int = _MOST_TRACKS
    """How many lines there are under each row for the vehicles' plans."""
    front: float = RIGHT - _MARGIN
    back: float = LEFT + _MARGIN
    first_y: float = 0.0
    """The y of the middle of the platoon's lane in the first row."""
    row_height: float = 0.0

    @property
    def reach(self) -> tuple[float, float]:
        """The hindmost and the foremost place in view, in metres."""
        return self.stretch(self.rows - 1)[0], self.stretch(0)[1]

    @property
    def ends(self) -> tuple[float, float]:
        """The x of the asphalt's ends. They leave room for a car that lies across two rows."""
        return self.back - _MARGIN, self.front + _MARGIN

    def stretch(self, row: int) -> tuple[float, float]:
        """Return where a row's part of the road begins and ends, in metres."""
        shift = row * (self.front - self.back)
        return (self.back - shift) / self.scale, (self.front - shift) / self.scale

    def row(self, metres: float) -> int | None:
        """Return the row that holds a place on the road, or None if it is out of view."""
        rows_back = (self.front - metres * self.scale) / (self.front - self.back)
        return int(rows_back) if 0.0 <= rows_back < self.rows else None

    def point(self, row: int, metres: float, up: float = 0.0) -> Point:
        """Return the point of a place in a row, ``up`` units above the platoon's lane."""
        x = metres * self.scale + row * (self.front - self.back)
        return x, self.first_y - row * self.row_height + up

    def segments(self, line: Sequence[Point]) -> list[Point]:
        """Return both ends of each visible piece of a line, whose corners are (metres, up)."""
        return [end for pair in pairwise(line) for end in self._pieces(*sorted(pair))]

    def _pieces(self, start: Point, end: Point) -> Iterator[Point]:
        for row in range(self.rows):
            low, high = self.stretch(row)
            if start[0] == end[0] and low < end[0] <= high:
                yield from (self.point(row, *start), self.point(row, *end))
            elif max(low, start[0]) < min(high, end[0]):
                slope = (end[1] - start[1]) / (end[0] - start[0])
                for metres in (max(low, start[0]), min(high, end[0])):
                    yield self.point(row, metres, start[1] + slope * (metres - start[0]))

    @property
    def upper_edge(self) -> float:
        """How far the road's upper edge is above the middle of the platoon's lane."""
        return (self.lanes - 0.5) * self.lane_width

    def track(self, number: int) -> float:
        """Return the height, relative to the platoon's lane, of a vehicle's line for its plan."""
        first, pitch = (0.4, 0.22) if self.brief else (1.6, 0.48)
        return -self.lane_width / 2.0 - self.text * (first + pitch * ((number - 1) % self.tracks))


def platoon_length(cars: Sequence[Car]) -> float:
    """Return how many metres behind the leader's front bumper the picture should reach."""
    rears = [
        (cars[0].position - car.position + (car.length or STAND_IN_LENGTH), car.lane)
        for car in cars
    ]
    rears = [(rear, lane) for rear, lane in rears if math.isfinite(rear)]
    tail = max((rear for rear, lane in rears if not lane), default=_USUAL_LENGTH)
    return max((rear for rear, _ in rears if rear <= tail + _FURTHEST_BYSTANDER), default=tail)


def _arranged(cars: Sequence[Car], length: float, lanes: int, rows: int, *, brief: bool) -> Layout:
    """Return the largest layout with this many rows. Its scale is not positive if none fits."""
    car = min(max(one.length or STAND_IN_LENGTH for one in cars), _USUAL_LENGTH)
    lane = LANE_WIDTH * car / _USUAL_LENGTH
    above, below = (_BRIEF_ABOVE_ROAD, _BRIEF_BELOW_ROAD) if brief else (_ABOVE_ROAD, _BELOW_ROAD)
    height = _ROWS_HEIGHT / rows
    scale = min(
        (rows * _ROW_LENGTH - (RIGHT - _MARGIN)) / (_ROOM_TO_GROW * length),
        (height - (above + below) * _SMALLEST_TEXT) / (lanes * lane),
        _LARGEST_CAR / car,
    )
    road = lanes * lane * scale
    spacing = 0.8 * scale * length / len(cars)
    text = min((height - road) / (above + below), spacing / LABEL_WIDTH, _LARGEST_TEXT)
    text = max(text, _SMALLEST_TEXT)
    spare = height - road - (above + below) * text
    first_y = TOP - HEADER_HEIGHT - spare / 2.0 - above * text - road + lane * scale / 2.0
    tracks = min(len(cars), _MOST_TRACKS)
    return Layout(
        scale,
        rows,
        lanes,
        lane_width=lane * scale,
        text=text,
        brief=brief,
        tracks=tracks,
        first_y=first_y,
        row_height=height,
    )


def fitted(cars: Sequence[Car], lanes: int) -> Layout:
    """Return the layout with the fewest rows in which cars have a good size, or else the best."""
    length = platoon_length(cars)

    def car_size(layout: Layout) -> float:
        return layout.lane_width * _USUAL_LENGTH / LANE_WIDTH

    full, brief = (
        [_arranged(cars, length, lanes, rows, brief=cut) for rows in range(1, _MOST_ROWS + 1)]
        for cut in (False, True)
    )
    best = max(full, key=lambda layout: min(car_size(layout), _GOOD_CAR))
    crowded = best.scale * length / len(cars) < BRIEF_LABEL_WIDTH * best.text
    return max([best, *brief], key=car_size) if crowded or car_size(best) < _SMALL_CAR else best


def refitted(layout: Layout | None, cars: Sequence[Car], lanes: int) -> Layout:
    """Keep a layout until the platoon outgrows it, or could be drawn a good deal larger."""
    fresh = fitted(cars, lanes)
    if layout is None or -platoon_length(cars) < layout.reach[0]:
        return fresh
    return fresh if fresh.scale > _ZOOM_IN_FROM * layout.scale else layout


def in_metres(cars: Sequence[Car]) -> Layout:
    """Return a layout of one row whose unit is the metre, so that it agrees with the TF frames."""
    length = max(platoon_length(cars), 30.0)
    layout = Layout(1.0, rows=1, lanes=2, lane_width=LANE_WIDTH, text=length / 60.0)
    return replace(layout, back=-2.0 * length, front=length + 100.0)
