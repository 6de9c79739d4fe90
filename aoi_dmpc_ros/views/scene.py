"""The road and what is on it at one step. The leader stands still, and the road moves."""

import math
from collections.abc import Iterator, Sequence

from aoi_dmpc_ros.signals import Array
from aoi_dmpc_ros.views.cars import Car
from aoi_dmpc_ros.views.colours import ASPHALT, GREY, PROMISE, age_colour
from aoi_dmpc_ros.views.labels import label_shapes
from aoi_dmpc_ros.views.layout import Layout
from aoi_dmpc_ros.views.shapes import Patch, Point, Shape, painted, rectangle, written
from aoi_dmpc_ros.views.vehicles import drawn_lengths, place, stranger_shape, vehicle_shapes

_POSTS_PER_ROW, _DASHES_PER_POST = 6, 4
_ARCH_PIECES = 10
_SECONDS_PER_STRIPE = 0.5


def _round_up(value: float) -> float:
    """Return the next of 1, 2, 5, 10, 20, 50 and so on."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= value)


def _road(origin: float, layout: Layout) -> Iterator[Shape]:
    """Yield the asphalt, its dashes and the distances. The leader is ``origin`` metres along."""
    lane, text, (back, front) = layout.lane_width, layout.text, layout.reach
    left, right = layout.ends
    asphalt = list[Patch]()
    for row in range(layout.rows):
        y = layout.point(row, 0.0, (layout.lanes - 1) * lane / 2.0)[1]
        asphalt.append((rectangle(left, right, y, layout.lanes * lane), ASPHALT))
    yield painted("road", 0, asphalt)
    if not math.isfinite(origin):
        return

    def multiples(period: float) -> list[float]:
        first, last = math.floor((origin + back) / period), math.floor((origin + front) / period)
        return [count * period - origin for count in range(first, last + 1)]

    spacing = _round_up((front - back) / layout.rows / _POSTS_PER_ROW)
    period, up = spacing / _DASHES_PER_POST, (0.5 if layout.lanes > 1 else -0.45) * lane
    dashes = [
        end for x in multiples(period) for end in layout.segments([(x, up), (x + period / 3.0, up)])
    ]
    yield Shape("road", 1, "segments", dashes, text / 8.0, GREY)
    for number, x in enumerate([] if layout.brief else multiples(spacing), 2):
        if (post_row := layout.row(x)) is not None:
            at = layout.point(post_row, x, -lane / 2.0 - 0.7 * text)
            yield written("road", number, at, 0.85 * text, GREY, f"{round(origin + x, 1):.10g} m")


def _links(cars: Sequence[Car], layout: Layout) -> Iterator[Shape]:
    """Yield an arch from each predecessor's rear to its follower's front, coloured by age."""
    lengths = drawn_lengths(cars)
    origin = cars[0].position
    rise = max(0.42 * layout.lane_width, 0.6 * layout.text)
    for car, length in zip(cars, lengths, strict=True):
        if car.ahead and car.age:
            start = cars[car.ahead - 1].position - origin - 0.9 * lengths[car.ahead - 1]
            end = car.position - origin - 0.1 * length
            shares = (piece / _ARCH_PIECES for piece in range(_ARCH_PIECES + 1))
            arch: list[Point] = [
                (start + (end - start) * share, 4.0 * share * (1.0 - share) * rise)
                for share in shares
            ]
            if math.isfinite(start - end) and (ends := layout.segments(arch)):
                colour = age_colour(car.age)
                yield Shape("links", car.number, "segments", ends, layout.text / 4.5, colour)


def _promises(cars: Sequence[Car], layout: Layout) -> Iterator[Shape]:
    """Yield a stripe behind each vehicle for each half second of gentle braking that it promises."""
    origin = cars[0].position
    pitch = 0.45 * layout.text / layout.scale
    half = 0.2 * layout.lane_width
    for car, length in zip(cars, drawn_lengths(cars), strict=True):
        count = (
            min(math.ceil(car.promise / _SECONDS_PER_STRIPE - 0.01), 8) if car.promise > 0.0 else 0
        )
        places = (car.position - origin - length - pitch * (n + 1) for n in range(count))
        up = car.lane * layout.lane_width
        if ends := [
            end for x in places for end in layout.segments([(x, up - half), (x, up + half)])
        ]:
            yield Shape("promises", car.number, "segments", ends, layout.text / 4.5, PROMISE)


def road_scene(cars: Sequence[Car], layout: Layout, others: Array | None = None) -> Iterator[Shape]:
    """Yield the road, the radio links, the vehicles and their labels; ``others`` as in ``Truth``."""
    placed = place(cars, layout)
    yield from _road(cars[0].position, layout)
    yield from _links(cars, layout)
    yield from _promises(cars, layout)
    for number, (front, _, _, length) in enumerate([] if others is None else others.tolist(), 1):
        middle = front - length / 2.0 - cars[0].position
        if (row := layout.row(middle)) is not None:
            yield stranger_shape(number, length, layout.point(row, middle), layout)
    yield from vehicle_shapes(placed, layout)
    yield from label_shapes(placed, layout)
