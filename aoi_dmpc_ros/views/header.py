"""The top of the picture: the time, the news of a collision or a false assumption, and the legend."""

from collections.abc import Iterator, Sequence

from aoi_dmpc_ros.views.cars import Car
from aoi_dmpc_ros.views.colours import (
    ALARM,
    AMBER,
    GREY,
    PROMISE,
    WHITE,
    age_colour,
    vehicle_colour,
)
from aoi_dmpc_ros.views.labels import age_bar
from aoi_dmpc_ros.views.layout import BOTTOM, LEFT, RIGHT, TOP, Layout
from aoi_dmpc_ros.views.shapes import LETTER_WIDTH, Patch, Shape, painted, rectangle, written
from aoi_dmpc_ros.views.vehicles import place

_NEWS_Y, _LEGEND_Y = TOP - 2.2, TOP - 5.3
_TEXT, _SAMPLE_LENGTH = 1.15, 3.6
_MOST_NAMED = 6


def _collision(cars: Sequence[Car]) -> Iterator[Shape]:
    """Yield a red banner that names the first collision, and a red border around the page."""
    hits = sorted((car.collision, car.number) for car in cars if car.collision)
    if not hits:
        return
    (time, into), number = hits[0]
    more = f", and {len(hits) - 1} more" if len(hits) > 1 else ""
    words = f"COLLISION: #{number} hit {f'#{into}' if into else 'a stranger'} at {time:.1f} s{more}"
    middle, height = (TOP + BOTTOM) / 2.0, TOP - BOTTOM
    bars = [
        rectangle(LEFT + 18.0, RIGHT - 18.0, _NEWS_Y + 0.2, 3.6),
        *(rectangle(LEFT, RIGHT, y, 0.4) for y in (BOTTOM + 0.2, TOP - 0.2)),
        *(rectangle(x, x + 0.4, middle, height) for x in (LEFT, RIGHT - 0.4)),
    ]
    yield painted("collisions", 0, [(bar, ALARM) for bar in bars])
    yield written("collisions", -1, ((LEFT + RIGHT) / 2.0, _NEWS_Y), 2.3, WHITE, words)


def _named(numbers: Sequence[int]) -> str:
    if len(numbers) > _MOST_NAMED:
        return f"{len(numbers)} vehicles"
    return " ".join(f"#{number}" for number in numbers)


def _outside_bounds(cars: Sequence[Car]) -> Iterator[Shape]:
    """Yield a line on who has found an assumption false, unless a collision's banner is there."""
    numbers = [car.number for car in cars if car.is_outside_bounds]
    if numbers and not any(car.collision for car in cars):
        words = f"OUTSIDE BOUNDS: {_named(numbers)}"
        yield written("legend", -2, ((LEFT + RIGHT) / 2.0, _NEWS_Y), 2.3, AMBER, words)


def _legend(*, with_plans: bool, with_promises: bool) -> Iterator[Shape]:
    def stripes(colours: Sequence[tuple[float, float, float]], fill: float) -> list[Patch]:
        pitch = _SAMPLE_LENGTH / len(colours)
        return [
            (rectangle(index * pitch, (index + fill) * pitch, 0.0, 0.3), colour)
            for index, colour in enumerate(colours)
        ]

    entries = [
        ("data 1, 4, 7+ steps old", stripes([*map(age_colour, (1, 4, 7))], 1.0)),
        ("age (bar) and its forecast (tick)", age_bar(3, 6, 0.0, _SAMPLE_LENGTH, 0.0, 0.45)),
    ]
    if with_promises:
        entries.append(("promise: 0.5 s a stripe", stripes([PROMISE] * 4, 0.4)))
    if with_plans:
        entries += [
            ("plan", stripes([vehicle_colour(2)] * 5, 0.42)),
            ("predecessor's earliest stop", stripes([AMBER], 1.0)),
        ]
    x = LEFT + 3.0
    samples = list[Patch]()
    for number, (words, sample) in enumerate(entries, 1):
        samples += [([(x + a, _LEGEND_Y + b) for a, b in part], colour) for part, colour in sample]
        width = LETTER_WIDTH * _TEXT * len(words)
        centre = (x + _SAMPLE_LENGTH + 0.7 + width / 2.0, _LEGEND_Y)
        yield written("legend", number, centre, _TEXT, GREY, words)
        x += _SAMPLE_LENGTH + width + 4.5
    yield painted("legend", 0, samples)


def header_shapes(
    time: float,
    cars: Sequence[Car],
    layout: Layout,
    *,
    with_plans: bool,
    with_promises: bool = True,
) -> Iterator[Shape]:
    """Yield the header. Its legend lists plans and envelopes, and promises, only if they are drawn."""
    yield written("time", 0, (LEFT + 9.0, _NEWS_Y), 2.3, WHITE, f"t = {time:.1f} s")
    yield from _legend(with_plans=with_plans, with_promises=with_promises)
    yield from _collision(cars)
    yield from _outside_bounds(cars)
    seen = {one.car.number for one in place(cars, layout)}
    unseen = [car.number for car in cars if car.number not in seen]
    notes = ["each row continues in the next"] if layout.rows > 1 else []
    if not all(car.length for car in cars):
        notes.append("vehicles of length 0 are enlarged")
    if unseen:
        notes.append(f"out of view: {_named(unseen)}")
    if notes:
        yield written("legend", -1, (RIGHT - 9.0, _NEWS_Y), 1.05, GREY, "\n".join(notes))
