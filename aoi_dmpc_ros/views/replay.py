"""Reads a finished run's vehicles back from ``trace.csv``."""

import csv
import json
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array
from aoi_dmpc_ros.views.cars import Car, Collision, first_in_lane


class Moment(NamedTuple):
    """The vehicles at a time."""

    time: float
    cars: list[Car]


def _car(row: dict[str, str], number: int, lengths: list[float]) -> Car:
    car = Car(
        number=int(row["vehicle"]),
        length=lengths[number - 1],
        position=float(row["position"]),
        speed=float(row["speed"]),
        accel=float(row["acceleration"]),
        ahead=int(row["predecessor"] or 0),
        gap=float(row["gap"] or math.nan),
        age=int(row["age"] or 0) or None,
        forecast=int(row["age_forecast"] or 0) or None,
        promise=float(row.get("promise") or 0.0),
    )
    if not (car.number == number and 0 <= car.ahead <= len(lengths) and abs(car.position) < 1e12):
        raise ValueError
    return car


def _moments(path: Path, lengths: list[float]) -> Iterator[Moment]:
    with path.open(newline="", encoding="utf-8", errors="replace") as file:
        rows = csv.DictReader(file, restval="?")
        cars = list[Car]()
        collisions: dict[int, Collision] = {}
        outside_bounds: set[int] = set()
        try:
            for row in rows:
                car = _car(row, len(cars) + 1, lengths)
                if car.gap < 0.0:
                    collisions.setdefault(car.number, Collision(float(row["time"]), car.ahead))
                if float(row.get("stranger_gap") or 0.0) < 0.0:
                    collisions.setdefault(car.number, Collision(float(row["time"]), 0))
                if row.get("status") == "outside_bounds":
                    outside_bounds.add(car.number)
                cars.append(
                    replace(
                        car,
                        collision=collisions.get(car.number),
                        is_outside_bounds=car.number in outside_bounds,
                    )
                )
                if len(cars) == len(lengths):
                    leader = first_in_lane([one.ahead for one in cars])
                    yield Moment(float(row["time"]), [replace(one, leader=leader) for one in cars])
                    cars = []
        except (KeyError, ValueError, csv.Error):
            raise InputError(
                f"{path}, line {rows.line_num}: is not a row of the run in scenario.yaml"
            ) from None


def read_others(path: Path, moments: list[Moment]) -> list[Array]:
    """Return the strangers of ``traffic.csv`` at each moment, as in ``Truth.others``."""
    found: dict[float, list[list[float]]] = {moment.time: [] for moment in moments}
    try:
        with path.open(newline="", encoding="utf-8", errors="replace") as file:
            for row in csv.DictReader(file, restval="?"):
                if (rows := found.get(float(row["time"]))) is not None:
                    rows.append([float(row[name]) for name in ("x", "y", "heading", "length")])
    except (OSError, KeyError, ValueError, csv.Error):
        raise InputError(f"{path}: is missing, or is not this run's traffic") from None
    return [np.reshape(found[moment.time], (-1, 4)) for moment in moments]


def in_their_lanes(path: Path, moments: list[Moment]) -> list[Moment]:
    """Return the moments with the changes of lane that ``summary.json`` lists."""
    try:
        listed = json.loads(path.read_text("utf-8")).get("lane_changes", [])
        changes = np.array([(-math.inf, 0.0), *listed], dtype=float)
    except (OSError, ValueError, TypeError, AttributeError):
        raise InputError(f"{path}: is missing, or is not this run's summary") from None
    sides = changes[changes[:, 0].searchsorted([time + 1e-9 for time, _ in moments]) - 1, 1]
    return [
        Moment(time, [replace(car, sideways=side) for car in cars])
        for (time, cars), side in zip(moments, sides.tolist(), strict=True)
    ]


def read_moments(path: Path, scenario: Scenario, most: int) -> list[Moment]:
    """Return at most this many evenly spaced steps of a trace, and its last step."""
    kept = list[Moment]()
    stride = 1
    last = None
    for index, last in enumerate(_moments(path, scenario.platoon.each("length").tolist())):
        if index % stride == 0:
            kept.append(last)
            if len(kept) >= most:
                kept = kept[::2]
                stride = 2 * stride
    if last is None:
        raise InputError(f"{path}: holds no step")
    return kept if kept[-1] is last else [*kept, last]
