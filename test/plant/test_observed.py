"""Odometry of any age is carried on to the present exactly, where the model is right."""

import numpy as np
import pytest

from aoi_dmpc_ros.motion import Body, drive
from aoi_dmpc_ros.plant.actuator import Actuator
from aoi_dmpc_ros.plant.observed import Observed, speed_once_acted
from aoi_dmpc_ros.reckoning import Reading


@pytest.mark.parametrize("lag", [0.0, 0.4])
@pytest.mark.parametrize("age", [0.0, 0.03, 0.27])
def test_a_wrong_state_is_corrected_by_an_old_reading(lag, age):
    commands = np.random.default_rng(0).uniform(-2.0, 2.0, 12).tolist()
    observed, truth = Observed([Body(4.0, lag, 2.0, 2.0)], 0.1), [(0.0, 10.0, 0.0)]
    believed = [(3.0, 12.0, 0.0)]
    for step, command in enumerate(commands):
        if step == 8:
            before = int((0.8 - age) / 0.1 - 1e-9)
            then = drive(truth[before], commands[before], lag, 0.1 * before, 0.8 - age)[1]
            observed.readings[0] = Reading(0.8 - age, *then[:2])
        truth.append(drive(truth[-1], command, lag, 0.0, 0.1)[1])
        believed = observed.move(believed, [[(0.0, command)]])[0]
    assert believed[0] == pytest.approx(truth[-1], abs=1e-9)


@pytest.mark.parametrize("age", [0.0, 0.03, 0.27])
def test_a_reading_is_carried_on_under_the_commands_that_act(age):
    def truth(time):
        """The closed form for a command of 2 m/s² from 0 s on, which acts from 0.25 s on."""
        acted = max(time - 0.25, 0.0)
        return 10.0 * time + acted**2, 10.0 + 2.0 * acted

    body = Body(4.0, 0.0, 2.0, 2.0, dead_time=0.25)
    observed = Observed([body], 0.1)
    actuator = Actuator(body, 0.1, full_braking=2.0, reported=3)
    believed = [(3.0, 12.0, 0.0)]
    for step in range(5):
        if step == 4:
            observed.readings[0] = Reading(0.4 - age, *truth(0.4 - age))
        believed = observed.move(believed, [actuator.take(2.0)])[0]
    assert believed[0][:2] == pytest.approx(truth(0.5))
    # A vehicle that takes speeds is late too, so it is sent the speed for that much later.
    sent = speed_once_acted(body, believed[0], actuator.queued.tolist(), 0.1)
    assert sent == pytest.approx(truth(0.75)[1])


@pytest.mark.parametrize(
    ("held", "new", "is_kept"),
    [(5.0, 5.1, True), (5.0, 4.9, False), (5.0, 0.0, False), (5.0, 99.0, False), (99.0, 5.0, True)],
    ids=["newer", "older", "another clock", "from the future", "after a reset"],
)
def test_only_newer_odometry_is_kept(held, new, is_kept):
    assert Reading(new, 1.0, 1.0).supersedes(Reading(held, 0.0, 0.0), latest=5.4) == is_kept
