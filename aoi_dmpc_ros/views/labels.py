"""A label above each vehicle, tied to it by a line, with a bar for its age and forecast."""

from collections.abc import Iterator, Sequence

from aoi_dmpc_ros.views.cars import Car
from aoi_dmpc_ros.views.colours import (
    ALARM,
    AMBER,
    ASPHALT,
    WHITE,
    Colour,
    age_colour,
    vehicle_colour,
)
from aoi_dmpc_ros.views.layout import BRIEF_LABEL_WIDTH, LABEL_WIDTH, Layout
from aoi_dmpc_ros.views.shapes import Patch, Shape, painted, rectangle, written
from aoi_dmpc_ros.views.vehicles import Placed

_STEPS_PER_BAR = 10


def spread(wanted: Sequence[float], width: float, low: float, high: float) -> list[float]:
    """Return places near the ascending ``wanted`` ones that are ``width`` apart and within bounds.

    Labels that would overlap form a block, which is centred on the mean of their wishes.
    """
    blocks: list[tuple[float, int]] = []  # The first label's place, and how many there are.
    for start in wanted:
        count = 1
        while blocks and blocks[-1][0] + blocks[-1][1] * width > start:
            before, more = blocks.pop()
            start = (before * more + (start - more * width) * count) / (more + count)
            count += more
        blocks.append((start, count))
    places = [start + index * width for start, count in blocks for index in range(count)]
    return [
        min(max(x, low + index * width), high - (len(places) - 1 - index) * width)
        for index, x in enumerate(places)
    ]


def age_bar(
    age: int, forecast: int | None, left: float, right: float, y: float, height: float
) -> list[Patch]:
    """Return a bar filled up to the age, with a tick at the forecast. It holds 10 steps or more."""
    step = (right - left) / max(_STEPS_PER_BAR, age, forecast or 0)
    patches: list[Patch] = [
        (rectangle(left, right, y, height), ASPHALT),
        (rectangle(left, left + age * step, y, height), age_colour(age)),
    ]
    if forecast:
        tick = left + forecast * step
        patches.append(
            (rectangle(tick - height / 4.0, tick + height / 4.0, y, 1.8 * height), WHITE)
        )
    return patches


def _words(car: Car, *, brief: bool) -> str:
    speed, gap = f"{round(car.speed, 1) + 0.0:.1f} m/s", f"{car.gap:.1f} m"
    if brief:
        return f"#{car.number}  {gap if car.ahead else speed}"
    if not car.ahead:
        return (
            f"#{car.number}  {speed}\n{'leader' if car.number == car.leader else 'not in platoon'}"
        )
    forecast = f", forecast {car.forecast}" if car.forecast else ""
    return f"#{car.number}  {speed}\ngap {gap}\nage {car.age or '-'}{forecast}"


def label_colour(car: Car) -> Colour:
    """Return red after a collision, amber once the vehicle has found an assumption false, or white."""
    if car.collision:
        return ALARM
    return AMBER if car.is_outside_bounds else WHITE


def _label(one: Placed, x: float, width: float, layout: Layout, *, brief: bool) -> Iterator[Shape]:
    car = one.car
    text = layout.text
    words = _words(one.car, brief=brief)
    foot = layout.point(one.row, 0.0, layout.upper_edge + (0.9 if layout.brief else 1.4) * text)[1]
    left = x - 0.45 * width
    right = x + 0.45 * width
    colour = vehicle_colour(car.number)
    roof = (one.centre[0], one.centre[1] + 0.3 * layout.lane_width)
    tie = [roof, (x, foot), (left, foot), (right, foot)]
    yield Shape("ties", car.number, "segments", tie, text / 8.0, colour)
    if car.ahead and car.age:
        bar = age_bar(car.age, car.forecast, left, right, foot + 0.45 * text, 0.4 * text)
        yield painted("ages", car.number, bar)
    middle = foot + (0.9 + (words.count("\n") + 1) / 2.0) * text
    yield written("labels", car.number, (x, middle), text, label_colour(car), words)


def label_shapes(placed: Sequence[Placed], layout: Layout) -> Iterator[Shape]:
    """Yield the labels. In a crowded row they are cut to one line, and then thinned out."""
    room = layout.front - layout.back
    for row in range(layout.rows):
        here = sorted((one for one in placed if one.row == row), key=lambda one: one.centre)
        brief = layout.brief or len(here) * LABEL_WIDTH * layout.text > room
        width = (BRIEF_LABEL_WIDTH if brief else LABEL_WIDTH) * layout.text
        here = here[:: 1 + int(len(here) * width / room)]
        inset = max(width / 2.0 - 2.5 * layout.text, 0.0)
        wanted = [one.centre[0] for one in here]
        places = spread(wanted, width, layout.back + inset, layout.front - inset)
        for one, x in zip(here, places, strict=True):
            yield from _label(one, x, width, layout, brief=brief)
