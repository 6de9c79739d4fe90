"""A SUMO road from above, in its true shape, with the platoon and the other vehicles on it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from aoi_dmpc_ros.road.route import Route
from aoi_dmpc_ros.signals import Array, BoolArray
from aoi_dmpc_ros.views.cars import LANE_WIDTH, Car
from aoi_dmpc_ros.views.colours import ASPHALT
from aoi_dmpc_ros.views.labels import label_shapes
from aoi_dmpc_ros.views.layout import BOTTOM, LEFT, RIGHT, Layout
from aoi_dmpc_ros.views.shapes import Point, Shape
from aoi_dmpc_ros.views.vehicles import Placed, stranger_shape, vehicle_shapes

_PIECE, _REACH = 4.0, 250.0
"""Metres: lanes are cut into such pieces to be clipped, and are drawn this far around the platoon."""
_PAINTED = 0.93
"""The share of a lane's width that is drawn, so that a line remains between lanes."""
_AHEAD, _BEHIND = 70.0, 30.0
_ROAD_Y, _ROAD_TOP, _TEXT = -7.0, 7.0, 1.35


def _turned(shape: Shape, centre: Point, angle: float) -> Shape:
    """Return a shape that was drawn around the origin, turned and moved."""
    turn, shift = complex(math.cos(angle), math.sin(angle)), complex(*centre)
    patches = [
        ([((z := complex(*corner) * turn + shift).real, z.imag) for corner in corners], colour)
        for corners, colour in shape.patches
    ]
    return replace(shape, patches=patches)


class MapScene:
    """Draws on the page, or in metres in the leader's frame. Points are complex numbers here."""

    def __init__(self, route: Route) -> None:
        self._route = route
        lines = [(shape @ (1.0, 1.0j), width) for shape, width in route.surroundings]
        self._starts = np.concatenate([line[:-1] for line, _ in lines])
        self._ends = np.concatenate([line[1:] for line, _ in lines])
        self._widths = np.concatenate([np.full(len(line) - 1, width) for line, width in lines])

    def page_layout(self, cars: Sequence[Car]) -> Layout:
        """Return the scale that shows the platoon and the road just ahead. It changes in steps."""
        length = cars[0].position - cars[-1].position + cars[-1].length + _AHEAD + _BEHIND
        scale = (RIGHT - LEFT) / 1.2 ** math.ceil(math.log(max(length, 100.0), 1.2))
        lanes = math.ceil((_ROAD_TOP - _ROAD_Y) / (LANE_WIDTH * scale))
        return Layout(
            scale, rows=1, lanes=lanes, lane_width=LANE_WIDTH * scale, text=_TEXT, first_y=_ROAD_Y
        )

    def page(self, cars: Sequence[Car], others: Array, layout: Layout) -> Iterator[Shape]:
        """Yield the picture, turned so that the platoon drives to the right."""
        span = cars[0].position - cars[-1].position + cars[-1].length
        x, y, _, heading = self._route.pose(cars[0].position, span)
        at = complex(RIGHT - _AHEAD * layout.scale, _ROAD_Y)
        box = LEFT - 2.0, RIGHT + 2.0, BOTTOM, _ROAD_TOP
        return self._shapes(cars, others, layout, (complex(x, y), heading, at), box)

    def to_scale(self, cars: Sequence[Car], others: Array) -> Iterator[Shape]:
        """Yield the same in metres, with the leader's front bumper at the origin, heading along x."""
        x, y, _, heading = self._route.pose(cars[0].position, cars[0].length, cars[0].sideways)
        back = cars[-1].position - cars[0].position - _REACH
        layout = Layout(
            1.0, rows=1, lanes=4, lane_width=LANE_WIDTH, text=2.5, front=_REACH, back=back
        )
        box = back, _REACH, back, -back
        return self._shapes(cars, others, layout, (complex(x, y), heading, 0j), box)

    def _shapes(
        self,
        cars: Sequence[Car],
        others: Array,
        layout: Layout,
        view: tuple[complex, float, complex],
        box: tuple[float, float, float, float],
    ) -> Iterator[Shape]:
        """``view`` has a point of the network, the heading that is drawn along x, and where it is drawn."""
        origin, heading, at = view
        factor = layout.scale * np.exp(-1.0j * heading)

        def is_inside(z: Array) -> BoolArray:
            return (box[0] < z.real) & (z.real < box[1]) & (box[2] < z.imag) & (z.imag < box[3])

        def middle(x: float, y: float, angle: float, length: float) -> Point:
            z = (complex(x, y) - length / 2.0 * np.exp(1.0j * angle) - origin) * factor + at
            return float(z.real), float(z.imag)

        reach = math.hypot(box[1] - box[0], box[3] - box[2]) / layout.scale
        for number, (width, pieces) in enumerate(self._lanes(origin, reach)):
            drawn = (pieces - origin) * factor + at
            if ends := [(z.real, z.imag) for z in drawn[is_inside(drawn).all(axis=1)].ravel()]:
                size = _PAINTED * width * layout.scale
                yield Shape("road", number, "segments", ends, size, ASPHALT)
        unclipped = replace(layout, front=math.inf, back=-math.inf)
        for number, (x, y, angle, length) in enumerate(others.tolist(), 1):
            if is_inside(np.array(complex(*(centre := middle(x, y, angle, length))))):
                shape = stranger_shape(number, length, (0.0, 0.0), unclipped)
                yield _turned(shape, centre, angle - heading)
        placed = []
        for car in cars:
            x, y, _, angle = self._route.pose(car.position, car.length, car.sideways)
            placed.append(
                Placed(car, 0, middle(x, y, angle, car.length), car.length * layout.scale)
            )
            for shape in vehicle_shapes([placed[-1]._replace(centre=(0.0, 0.0))], unclipped):
                yield _turned(shape, placed[-1].centre, angle - heading)
        yield from label_shapes(placed, layout)

    def _lanes(self, origin: complex, reach: float) -> Iterator[tuple[float, Array]]:
        """Yield each width, and both ends of the nearby pieces of lanes that have it."""
        ways = self._ends - self._starts
        near = np.abs(self._starts + ways / 2.0 - origin) < reach + np.abs(ways) / 2.0
        for width in np.unique(self._widths[near]).tolist():
            pieces = []
            for index in np.flatnonzero(near & (self._widths == width)):
                count = max(math.ceil(abs(ways[index]) / _PIECE), 1)
                shares = (np.arange(count)[:, None] + (-0.05, 1.05)) / count  # No seams show.
                pieces.append(self._starts[index] + ways[index] * shares)
            yield width, np.vstack(pieces)
