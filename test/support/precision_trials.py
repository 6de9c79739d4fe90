"""Seeded and nearly degenerate cases for ``drive`` and ``least_distance``, and their errors."""

import math

import numpy as np
from exact_motion import least_distance_within, state_after

from aoi_dmpc_ros.motion import Body, Errors, Piece, drive, least_distance, piece_at
from aoi_dmpc_ros.safety.paths import HINDMOST, braking_path
from aoi_dmpc_ros.safety.settings import ShieldSettings

TOLERANCE = 1e-9
"""In m, m/s and m/s^2. The shield keeps a thousand times this beyond ``min_gap``."""
WIDTH = 1e-11
DRIVES = (
    "ordinary",
    "crawl",
    "grazing",
    "stop at the end",
    "release at the end",
    "weak command",
    "extreme lag",
    "late and far",
)
PAIRS = (
    "ordinary",
    "near lags",
    "twins",
    "shallow dip",
    "three turns",
    "extreme lag",
    "old envelope",
)


def _tiny(rng):
    return float(rng.choice([-1.0, 1.0]) * 10.0 ** rng.uniform(-16.0, -3.0))


def _lag(rng):
    return float(rng.choice([0.0, *rng.uniform(0.02, 1.0, 3)]))


def _drive_case(kind, rng):
    p, start, lag, span = 0.0, 0.0, _lag(rng), rng.uniform(0.01, 4.0)
    v, a, u = 35.0 * rng.random() ** 3, rng.uniform(-10.0, 4.0), rng.uniform(-10.0, 4.0)
    if kind == "crawl":
        v, a = float(rng.choice([0.0, abs(_tiny(rng))])), float(rng.choice([0.0, _tiny(rng), a]))
    elif kind in ("grazing", "release at the end"):
        lag, a, u = rng.uniform(0.02, 1.0), rng.uniform(-10.0, -0.1), rng.uniform(0.1, 4.0)
        release = lag * math.log(1.0 - a / u)
        lost = -a * lag - u * release
        if kind == "grazing":  # The least speed is all but 0.
            v, span = lost * (1.0 + _tiny(rng)), release + span
        else:
            v, span = lost * rng.random(), release * (1.0 + _tiny(rng))
    elif kind == "stop at the end":
        a, u = -abs(a), -abs(u)
        v = -Piece(0.0, 0.0, 0.0, a, u, lag).at(span)[1] * (1.0 + _tiny(rng))
    elif kind == "weak command":  # The actuator alone all but stops the vehicle.
        a, u, span = -abs(a), float(rng.choice([0.0, _tiny(rng), _tiny(rng)])), 10.0 * span
        v = -a * lag * (1.0 + _tiny(rng))
    elif kind == "extreme lag":
        lag = 10.0 ** float(rng.choice([rng.uniform(-12.0, -2.0), rng.uniform(0.0, 2.0)]))
    elif kind == "late and far":
        p, start = rng.uniform(0.0, 1e6), rng.uniform(0.0, 3e4)
    return (p, v, a), u, lag, start, start + span


def drive_error(kind, seed):
    """Return the greatest error of the final state, and of the path's position and speed on the way."""
    rng = np.random.default_rng([seed, DRIVES.index(kind)])
    state, command, lag, start, end = _drive_case(kind, rng)
    path, final = drive(state, command, lag, start, end)
    time = rng.uniform(start, end)
    found = (*final, *piece_at(path, time).at(time)[:2])
    exact = (
        *state_after(state, command, lag, start, end),
        *state_after(state, command, lag, start, time)[:2],
    )
    return float(np.abs(np.subtract(found, exact)).max())


def _vehicle(rng):
    """Return a lag, brakes, speed, acceleration, first input and gentle steps."""
    ranges = (3.0, 10.0), (0.0, 35.0), (-3.0, 3.0), (-3.0, 3.0), (-10.0, 20.0)
    return [_lag(rng), *(rng.uniform(*one) for one in ranges)]


def _path(values, time=0.0):
    lag, brake, speed, accel, first, gentle = values
    body, state = Body(0.0, lag, 4.0, brake), (0.0, speed, accel)
    return braking_path(
        body,
        state,
        first,
        time=time,
        queued=[],
        settings=ShieldSettings(0.1, 0.0, Errors()),
        side=HINDMOST,
        gentle_brake=2.0,
        gentle_steps=max(gentle, 0.0),
    )


def _three_turns(rng):
    """Return two pieces whose speeds are equal at three times, which can be close together."""
    lags, first = (rng.uniform(0.1, 0.4), rng.uniform(0.5, 1.0)), rng.uniform(0.01, 0.3)
    times = first + np.array([0.0, *np.cumsum(10.0 ** rng.uniform(-2.5, -0.3, 2))])
    rises = [-lag * np.expm1(-times / lag) for lag in lags]
    excess = float(rng.choice([-3.0, 3.0]))
    columns = np.column_stack([np.ones(3), times, rises[0]])
    speed, command, other = np.linalg.solve(columns, excess * rises[1]).tolist()
    front = Piece(0.0, 0.0, 20.0 + speed, command + other, command, lags[0])
    start, end = (times[[0, 2]] + np.diff(times) * rng.uniform(0.0, 0.4, 2) * (-1, 1)).tolist()
    return [front], [Piece(0.0, 0.0, 20.0, excess, 0.0, lags[1])], max(start, 0.0), end


def _pair_case(kind, rng):
    if kind == "three turns":
        return _three_turns(rng)
    front, rear, start = _vehicle(rng), _vehicle(rng), 0.0
    front[1], rear[1] = sorted(
        [front[1], rear[1]]
    )  # So that the least distance is seldom at an end.
    rear[2] = front[2] + rng.uniform(0.0, 4.0)
    if kind == "near lags":
        front[0] = rng.uniform(0.02, 1.0)
        rear[0] = front[0] * (1.0 + _tiny(rng))
    elif kind == "twins":
        rear = [value * (1.0 + _tiny(rng) * (rng.random() < 0.5)) for value in front]
    elif kind == "shallow dip":
        rear[2:4] = front[2] + abs(_tiny(rng)) ** 0.5, front[3] - abs(_tiny(rng)) ** 0.25
    elif kind == "extreme lag":
        front[0], rear[0] = (10.0 ** rng.uniform(-9.0, 1.0, 2)).tolist()
    elif kind == "old envelope":
        start = 5.0 * rng.random() ** 2
        rear[2] = max(rear[2] - front[1] * start, 0.1)
    return _path(front), _path(rear, start), start, math.inf


def distance_error(kind, seed):
    """Return the error of ``least_distance``, and by how much the least is below that at any knot."""
    front, rear, start, end = _pair_case(kind, np.random.default_rng([seed, PAIRS.index(kind)]))
    last = min(end, max(front[-1].start, rear[-1].start) + 1.0)
    exact = least_distance_within(front, rear, start, last, WIDTH)
    knots = [start, last, *(piece.start for piece in front + rear if start < piece.start < last)]
    sampled = min(piece_at(front, t).at(t)[0] - piece_at(rear, t).at(t)[0] for t in knots)
    return abs(least_distance(front, rear, start, end) - exact), sampled - exact
