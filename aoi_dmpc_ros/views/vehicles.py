"""Cars and lorries as seen from above, and the flash where two have collided."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from aoi_dmpc_ros.views.cars import Car
from aoi_dmpc_ros.views.colours import ALARM, STRANGER, WHITE, Colour, vehicle_colour
from aoi_dmpc_ros.views.layout import STAND_IN_LENGTH, Layout
from aoi_dmpc_ros.views.shapes import Patch, Point, Shape, painted, rectangle

_TYRE, _GLASS = (0.03, 0.03, 0.04), (0.08, 0.13, 0.2)
_HEADLIGHT, _BRAKE_LIGHT, _FLASH = (1.0, 0.97, 0.75), (1.0, 0.1, 0.05), (1.0, 0.85, 0.1)
_LORRY_FROM, _CAB_LENGTH = 7.0, 2.3
_BRAKE_LIGHTS_FROM = -1.0
_SHARE_OF_LANE = 0.54
_SPIKES = 9


class Placed(NamedTuple):
    """A vehicle that is in view."""

    car: Car
    row: int
    centre: Point
    length: float
    """As drawn, in units of the picture."""


def drawn_lengths(cars: Sequence[Car]) -> list[float]:
    """Return each vehicle's length in metres. One of no length never reaches its follower."""
    room = {car.ahead: car.gap for car in cars if car.gap > 0.0}
    return [
        car.length or min(STAND_IN_LENGTH, max(0.9 * room.get(car.number, math.inf), 0.1))
        for car in cars
    ]


def place(cars: Sequence[Car], layout: Layout) -> list[Placed]:
    """Return the vehicles that are in view. Each is in the row that holds its middle."""
    placed = []
    for car, length in zip(cars, drawn_lengths(cars), strict=True):
        middle = car.position - cars[0].position - length / 2.0
        if (row := layout.row(middle)) is not None:
            centre = layout.point(row, middle, car.lane * layout.lane_width)
            placed.append(Placed(car, row, centre, length * layout.scale))
    return placed


def _outline(*half: Point) -> list[Point]:
    """Return a polygon from its upper half, which is mirrored."""
    return [*half, *((x, -y) for x, y in reversed(half))]


def _car(paint: Colour) -> list[Patch]:
    """Return a car whose x runs from 0 at the rear to 1, and whose y from -0.5 to 0.5."""
    return [
        (rectangle(0.12, 0.28, 0.0, 1.12), _TYRE),
        (rectangle(0.7, 0.86, 0.0, 1.12), _TYRE),
        (_outline((0.0, 0.36), (0.07, 0.5), (0.84, 0.5), (0.96, 0.41), (1.0, 0.22)), paint),
        (_outline((0.13, 0.3), (0.25, 0.42), (0.68, 0.42), (0.75, 0.2)), _GLASS),
        (rectangle(0.26, 0.57, 0.0, 0.66), paint),
    ]


def _lorry(paint: Colour, length: float) -> list[Patch]:
    """Return a lorry of this many metres, in the coordinates of a car."""
    cab = _CAB_LENGTH / length
    return [
        (rectangle(0.06, 0.22, 0.0, 1.12), _TYRE),
        (rectangle(1.0 - 1.5 * cab, 1.0 - 0.5 * cab, 0.0, 0.7), _TYRE),
        (rectangle(0.0, 1.0 - 1.15 * cab, 0.0, 1.0), paint),
        (_outline((1.0 - cab, 0.48), (1.0 - 0.15 * cab, 0.48), (1.0, 0.36)), paint),
        (rectangle(1.0 - 0.45 * cab, 1.0 - 0.2 * cab, 0.0, 0.8), _GLASS),
    ]


def _body(one: Placed, layout: Layout, paint: Colour) -> Iterator[Patch]:
    car, (x, y), length = one.car, one.centre, one.length
    is_lorry = car.length >= _LORRY_FROM
    parts = _lorry(paint, car.length) if is_lorry else _car(paint)
    width = min(_SHARE_OF_LANE * layout.lane_width * (1.35 if is_lorry else 1.0), 0.5 * length)
    left, right = layout.ends
    lamp = 0.16 * width / length
    for side in (-0.28, 0.28):
        parts.append((rectangle(0.985 - lamp, 0.985, side, 0.18), _HEADLIGHT))
        if car.accel < _BRAKE_LIGHTS_FROM:
            parts.append((rectangle(0.0, 1.4 * lamp, side, 0.36), _BRAKE_LIGHT))
    for corners, colour in parts:
        points = [(x + (along - 0.5) * length, y + up * width) for along, up in corners]
        yield [(min(max(a, left), right), b) for a, b in points], colour


def _flash(x: float, y: float, radius: float) -> Iterator[Patch]:
    for size, colour in ((radius, _FLASH), (0.5 * radius, WHITE)):
        corners = [(x, y)]
        for corner in range(2 * _SPIKES + 1):
            angle, reach = math.pi * corner / _SPIKES, size * (0.4 if corner % 2 else 1.0)
            corners.append((x + reach * math.cos(angle), y + reach * math.sin(angle)))
        yield corners, colour


def stranger_shape(number: int, length: float, centre: Point, layout: Layout) -> Shape:
    """Return the picture of a vehicle outside the platoon, of this length in metres."""
    car = Car(
        -number, length or STAND_IN_LENGTH, position=0.0, speed=0.0, ahead=0, gap=math.nan, age=None
    )
    one = Placed(car, 0, centre, car.length * layout.scale)
    return painted("vehicles", car.number, _body(one, layout, STRANGER))


def vehicle_shapes(placed: Sequence[Placed], layout: Layout) -> Iterator[Shape]:
    """Yield the vehicles. Both parties to a collision are red, with a flash at the bumper."""
    struck = {one.car.collision.into for one in placed if one.car.collision}
    for one in placed:
        car, (x, y) = one.car, one.centre
        wrecked = car.collision is not None or car.number in struck
        paint = ALARM if wrecked else vehicle_colour(car.number)
        yield painted("vehicles", car.number, _body(one, layout, paint))
        if car.collision:
            radius = max(0.45 * layout.lane_width, layout.text)
            yield painted("collisions", car.number, _flash(x + one.length / 2.0, y, radius))
