"""When the shield has widened an error bound, the follower sizes its gap anew."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import SCENARIOS

from aoi_dmpc_ros import api
from aoi_dmpc_ros.control.age_rule import AgeRule
from aoi_dmpc_ros.control.road.settings import Settings
from aoi_dmpc_ros.control.road.spacing import GapSizer, Pair, Policy, safe_gap
from aoi_dmpc_ros.motion import Body, Errors
from aoi_dmpc_ros.signals import Forecast, LastingAge

CAR = Body(4.0, 0.5, 2.5, 9.0)
STATED = Settings(period=0.1, min_gap=1.0, errors=Errors(), promised_brake=3.0)


def test_the_gap_is_then_that_of_the_wider_bounds_with_no_promises():
    settings = replace(STATED)
    policy = Policy(AgeRule("forecast", 10, guaranteed=False), fixed=None, opening_speed=1.0)
    sizer = GapSizer(CAR, CAR, settings, policy, gentle_steps=20.0)
    forecast = Forecast(1, np.ones(1, int), (LastingAge(0, link=5, chain=7, sender_chain=6),))

    def gap(step):
        spacing = sizer.spacing(step, 20.0, forecast, in_lane=True)
        return spacing.standstill + 20.0 * spacing.time_gap

    assert gap(0) == pytest.approx(1.3 + 20.0 * 0.12)
    settings.errors = Errors(position=0.5)
    assert gap(1) == pytest.approx(1.3 + 2 * 0.5 + 20.0 * 0.52)


def test_a_widened_bound_does_not_reach_the_gaps_of_other_vehicles():
    settings = replace(STATED, min_gap=1.25)
    pair = Pair(CAR, CAR, settings)
    settings.errors = Errors(position=0.5)
    safe_gap(pair, 20.0, 1)
    assert safe_gap(Pair(CAR, CAR, replace(STATED, min_gap=1.25)), 20.0, 1) == pytest.approx(3.25)


@pytest.mark.slow
def test_the_gap_opens_and_the_ride_is_calm_again():
    keys = {"sensors.position": 0.5, "controller.error_bounds.position": 0.0, "duration": 40.0}
    result = api.run(api.load_scenario(SCENARIOS / "dead_time.yaml", keys))
    assert (result.statuses[-1] == "outside_bounds").all()
    assert result.gaps[-1, 1:].min() > 1.3 + 2 * 0.5 + 27.78 * 0.12 - 0.1
    assert np.abs(result.states[300:, :, 2]).max() < 0.05
