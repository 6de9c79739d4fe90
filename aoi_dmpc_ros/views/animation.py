"""Draws a run as a GIF: the road from above, over its gaps and ages."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from aoi_dmpc_ros.road.route import Route
from aoi_dmpc_ros.signals import Array
from aoi_dmpc_ros.views.colours import (
    ALARM,
    BACKGROUND,
    STRANGER,
    WHITE,
    age_colour,
    vehicle_colour,
)
from aoi_dmpc_ros.views.header import header_shapes
from aoi_dmpc_ros.views.layout import BOTTOM, LEFT, RIGHT, TOP, refitted
from aoi_dmpc_ros.views.map_scene import MapScene
from aoi_dmpc_ros.views.replay import Moment
from aoi_dmpc_ros.views.scene import road_scene
from aoi_dmpc_ros.views.shapes import Shape

MOST_FRAMES = 400
_WIDTH = 12.0
_HEIGHT = 8.0
_DPI = 100
_ROAD_SHARE = _WIDTH * (TOP - BOTTOM) / (RIGHT - LEFT) / _HEIGHT
_POINTS_PER_UNIT = 72.0 * _WIDTH / (RIGHT - LEFT)
_FONT_PER_LINE = 0.8
_LONGEST_PLAY, _SHORTEST_FRAME, _LONGEST_FRAME = 30.0, 0.04, 0.3
_PAUSE_AT_END = 1.5
_COLOURS = 96
_STYLE: dict[Any, Any] = {
    "figure.facecolor": BACKGROUND,
    "axes.facecolor": BACKGROUND,
    "font.size": 9,
}


def draw_shape(axes: Axes, shape: Shape) -> Artist:
    """Add a shape to axes that span the page."""
    size = shape.size * _POINTS_PER_UNIT
    colour = shape.colour
    if shape.kind == "patches":
        corners, colours = zip(*shape.patches, strict=True)
        return axes.add_collection(PolyCollection(corners, facecolors=colours), autolim=False)
    if shape.kind == "text":
        x, y = shape.points[0]
        font = _FONT_PER_LINE * size
        return axes.text(
            x, y, shape.text, color=colour, size=font, ha="center", va="center", ma="left"
        )
    if shape.kind == "dots":
        return axes.plot(*np.transpose(shape.points), "o", markersize=size, color=colour)[0]
    lines = [*zip(shape.points[::2], shape.points[1::2], strict=True)]
    return axes.add_collection(
        LineCollection(lines, colors=[colour], linewidths=size), autolim=False
    )


def _charts(figure: Figure, moments: list[Moment]) -> list[Axes]:
    times = [moment.time for moment in moments]
    charts = []
    for left, name, label in ((0.06, "gap", "Gap [m]"), (0.56, "age", "Age [steps]")):
        axes = figure.add_axes((left, 0.06, 0.42, 0.17), xlabel="Time [s]", ylabel=label)
        values = np.array([[getattr(car, name) for car in cars] for _, cars in moments], float)
        for number, column in enumerate(values.T, 1):
            axes.plot(times, column, color=vehicle_colour(number), linewidth=1.0)
        axes.set_ylim(min(0.0, axes.get_ylim()[0]), 1.05 * max(1.0, axes.get_ylim()[1]))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.margins(x=0.0)
        charts.append(axes)
    return charts


def _pictures(
    moments: list[Moment],
    advance: Callable[[], None],
    others: list[Array] | None,
    route: Route | None,
) -> Iterator[Image.Image]:
    figure = Figure(figsize=(_WIDTH, _HEIGHT), dpi=_DPI)
    canvas: Any = FigureCanvasAgg(figure)
    road = figure.add_axes((0.0, 1.0 - _ROAD_SHARE, 1.0, _ROAD_SHARE))
    road.set(xlim=(LEFT, RIGHT), ylim=(BOTTOM, TOP))
    road.set_axis_off()
    charts = _charts(figure, moments)
    lanes = 1 + max(car.lane for _, cars in moments for car in cars)
    layout = None
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    real_road = MapScene(route) if route else None
    for index, (time, cars) in enumerate(moments):
        canvas.restore_region(background)
        strangers = others[index] if others else np.zeros((0, 4))
        if real_road is None:
            layout = refitted(layout, cars, lanes)
            scene = road_scene(cars, layout, strangers)
        else:
            layout = real_road.page_layout(cars)
            scene = real_road.page(cars, strangers, layout)
        shapes = [
            *scene,
            *header_shapes(time, cars, layout, with_plans=False, with_promises=not route),
        ]
        artists = [draw_shape(road, shape) for shape in sorted(shapes, key=lambda one: one.layer)]
        artists += [chart.axvline(time, color=WHITE, linewidth=1.0) for chart in charts]
        for artist in artists:
            figure.draw_artist(artist)
            artist.remove()
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        advance()


def _palette(picture: Image.Image) -> Image.Image:
    """Return one palette for all frames, so that the file stores only what changes."""
    swatches = [*map(age_colour, range(1, 8)), *map(vehicle_colour, range(1, 7)), ALARM, STRANGER]
    common = picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE).getpalette() or []
    exact: list[Any] = [
        colour for _, colour in sorted(picture.getcolors(1 << 20) or [], reverse=True)[:4]
    ]
    palette = Image.new("P", (1, 1))
    palette.putpalette(
        [round(255 * part) for colour in swatches for part in colour]
        + np.ravel(exact).tolist()
        + common[: 3 * _COLOURS]
    )
    return palette


def save_animation(
    moments: list[Moment],
    path: Path,
    advance: Callable[[], None],
    others: list[Array] | None = None,
    route: Route | None = None,
) -> None:
    """Save a frame per moment. It plays in real time, or faster if the run is long."""
    duration = min(moments[-1].time - moments[0].time, _LONGEST_PLAY)
    each = min(max(duration / max(len(moments) - 1, 1), _SHORTEST_FRAME), _LONGEST_FRAME)
    frames = []
    palette = None
    with matplotlib.style.context(["default", "dark_background", _STYLE]):
        for picture in _pictures(moments, advance, others, route):
            palette = palette or _palette(picture)
            frames.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
    durations = [round(1000 * seconds) for seconds in [each] * (len(frames) - 1) + [_PAUSE_AT_END]]
    frames[0].save(
        path, "GIF", save_all=True, append_images=frames[1:], loop=0,
        duration=durations if frames[1:] else durations[0],
    )  # fmt: skip
