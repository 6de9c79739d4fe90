"""A path maps both ways, and its length keeps bodies apart in bends."""

import cmath
import math
import random

import numpy as np
import pytest

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.readers.path_table import read_path
from aoi_dmpc_ros.road.course import Course, clearance_along, pursuit_curvature


def through(points, closed=True, smoothing=0.05):
    rows = np.column_stack([np.real(points), np.imag(points)])
    return Course(rows, closed=closed, smoothing=smoothing)


ANGLES = np.linspace(0.0, math.tau, 720, endpoint=False)
CIRCLE = through(3.0 * np.exp(1j * ANGLES))
EIGHT = through(6.0 * np.sin(ANGLES) + 3j * np.sin(2.0 * ANGLES))


def test_a_circle_has_its_length_and_curvature():
    assert CIRCLE.length == pytest.approx(3.0 * math.tau, rel=1e-3)
    assert CIRCLE.curvatures == pytest.approx(1.0 / 3.0, rel=0.02)
    location = CIRCLE.locate(cmath.rect(2.8, 1.0), 1.0 + math.pi / 2.0 - 0.1)
    assert location == pytest.approx((3.0, 0.2, -0.1), abs=2e-3)


def test_places_count_on_through_a_crossing_and_over_laps():
    place = 0.0
    for true in np.arange(0.0, 2.5 * EIGHT.length, 0.21):
        point, heading = EIGHT.pose(true)
        place, offset, turn = EIGHT.locate(
            point + cmath.rect(0.1, heading + math.pi / 2), heading, place
        )
        assert (place, offset, turn) == pytest.approx((true, 0.1, 0.0), abs=1e-4)


@pytest.mark.parametrize("share", [0.0, 0.5])
def test_at_a_crossing_the_heading_tells_the_branch(share):
    point, heading = EIGHT.pose(share * EIGHT.length)
    found = EIGHT.locate(point + 0.03, heading).place
    assert abs(math.remainder(found - share * EIGHT.length, EIGHT.length)) < 0.05


def test_an_open_path_keeps_its_ends_and_goes_straight_on():
    corner = through([5e6 + 0j, 5e6 + 4.0, 5e6 + 4.0 + 4j], closed=False, smoothing=0.4)
    assert not corner.is_closed
    assert corner.pose(corner.length)[0] == pytest.approx(5e6 + 4.0 + 4j, abs=1e-6)
    assert corner.locate(5e6 - 2.0 + 0.1j, 0.0) == pytest.approx((-2.0, 0.1, 0.0), abs=1e-4)


def test_a_path_that_returns_to_its_first_point_is_closed():
    assert through([0j, 4.0, 4.0 + 4j, 0j], closed=False).is_closed


def test_pursuit_on_a_circle_steers_that_circle():
    point, heading = CIRCLE.pose(1.0)
    assert pursuit_curvature(CIRCLE, point, heading, 2.5) == pytest.approx(1.0 / 3.0, rel=1e-2)


@pytest.mark.parametrize("course", [CIRCLE, EIGHT], ids=["circle", "eight"])
def test_the_sum_of_two_clearances_keeps_the_sum_of_the_distances(course):
    chance = random.Random(1)
    curvature = np.abs(course.curvatures).max()
    ratios = []
    for _ in range(2000):
        offset = chance.uniform(0.0, 0.3) / curvature
        distances = [chance.uniform(0.0, 0.6) / curvature for _ in "ab"]
        first = chance.uniform(0.0, course.length)
        second = first + sum(clearance_along(one, curvature, offset) for one in distances)
        side = chance.choice([-1j, 1j]) * offset
        a, b = (p + side * cmath.rect(1.0, h) for p, h in map(course.pose, (first, second)))
        ratios.append(abs(a - b) / sum(distances))
    assert 1.0 - 1e-6 <= min(ratios) < 1.02


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([1j], "two points"),
        ([0j, complex("nan")], "finite"),
        ([1j, 1j], "0 m long"),
        ([0, 1e9], "long"),
    ],
)
def test_what_is_no_path_is_refused(points, words):
    with pytest.raises(InputError, match=words):
        through(points)


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1.5,2\n3,4\n",
        "1.5 2\n3 4\n",
        "x_m,y_m,w_tr_right_m\n1.5,2,9\n3,4,9\n",
        "time;Y [cm];X [mm]\n0;200,0;1500\n1;400,0;3000\n",
        "pose.position.x,pose.position.y,pose.orientation.x\n1.5,2,0\n3,4,0\n",
    ],
)
def test_tables_of_points_are_read(tmp_path, text):
    (tmp_path / "path.csv").write_text(text)
    assert read_path(tmp_path / "path.csv").tolist() == [[1.5, 2.0], [3.0, 4.0]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,lon\n52,13\n53,13\n", "one column headed 'x'"),
        ("0,1,2\n1,3,4\n", "one column headed 'x'"),
        ("x (in),y (in)\n1,2\n3,4\n", "one column headed 'x'"),
        ("x,y\n1,2\n3,\n5,6\n", "line 3: y must be a finite number"),
    ],
)
def test_an_unclear_table_is_refused(tmp_path, text, words):
    (tmp_path / "path.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_path(tmp_path / "path.csv")
