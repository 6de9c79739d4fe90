"""The colours of robots on board, which know only their own names."""

import math

from aoi_dmpc_ros.views.colours import ALARM, GREY, robot_colour


def test_robots_that_follow_each_other_differ_in_colour():
    assert len({robot_colour(f"/hall_7/vehicle_{number}") for number in range(8, 13)}) == 5


def test_no_robot_that_drives_looks_stopped_or_alarmed():
    names = ["/", *(f"/vehicle_{n}" for n in range(20)), *(f"/rover_{n}a" for n in range(20))]
    for colour in map(robot_colour, names):
        assert min(math.dist(colour, GREY), math.dist(colour, ALARM)) > 0.2
