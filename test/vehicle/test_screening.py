"""Each way in which a packet can be wrong, at the step where no other reason applies."""

from dataclasses import replace

import numpy as np
import pytest

from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.signals import Packet
from aoi_dmpc_ros.simulation.assembly.vehicle import build_screen

GOOD = Packet(1, 50, np.array([9.0, 25.0, 0.0]), np.zeros((30, 1)), np.zeros((0, 0)))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"step": 20}, "repeat"),
        ({"step": 19}, "out of order"),
        ({"step": 30}, "late"),
        ({"step": 53}, "future"),
        ({"sender": 3}, "not from a neighbour"),
        ({"state": np.zeros(2)}, "wrong lengths"),
        ({"plan": np.zeros((0, 0))}, "wrong lengths"),
        ({"plan": np.zeros((15, 2))}, "wrong lengths"),
        ({"promise": np.zeros((3, 2))}, "wrong lengths"),
        ({"state": np.array([0.0, np.nan, 0.0])}, "not finite"),
        ({"state": np.array([0.0, 1e300, 0.0])}, "not finite"),
        ({"plan": np.full((30, 1), 50.0)}, "beyond its sender's limits"),
    ],
)
def test_a_bad_packet_is_refused_and_does_not_block_the_good_one(fields, words):
    screen = build_screen(load_scenario("speed_wave"), 2)
    assert screen.objection(replace(GOOD, step=20), 20) is None
    assert words in screen.objection(replace(GOOD, **fields), 51)
    assert screen.objection(GOOD, 51) is None
