"""What a vehicle on board makes of packets, orders and reports."""

import math
import random
from dataclasses import replace

import pytest
from onboard_trials import oval

from aoi_dmpc_ros.onboard.forecasts import Centre, OwnLink
from aoi_dmpc_ros.onboard.listener import Listener
from aoi_dmpc_ros.onboard.messages import OnboardPacket, OnboardReport, StopOrder
from aoi_dmpc_ros.onboard.orders import Orders

OVAL = oval()


def packet(count, place, start=7):
    point, _ = OVAL.pose(place)
    return OnboardPacket(
        start=start, count=count, stamp=500.0 + 0.1 * count, place=place, x=point.real, y=point.imag,
        rear=place - 0.2, least_speed=0.5, hardest_brake=4.0, speed=1.0, accel=0.0, lag=0.1, drift=0.0,
        step=0.1, plan=[0.0], order=StopOrder(),
    )  # fmt: skip


def test_only_newer_packets_count_and_a_restart_counts_anew():
    listener = Listener()
    arrivals = [packet(5, 3.0), packet(9, 3.4), packet(8, 3.3), packet(9, 3.4), packet(1, 2.0, 8)]
    arrivals.append(packet(11, 3.6))
    assert [listener.take(one, 1.0, OVAL, 0.0) for one in arrivals] == [0, 3, None, None, 0, None]
    assert listener.newest.place == 2.0
    for count in range(12, 22):  # It goes on counting, so the other start was the stray one.
        listener.take(packet(count, 4.0), 2.0, OVAL, 0.0)
    assert listener.newest.place == 4.0


def test_a_release_that_was_missed_does_not_end_the_next_stop():
    first, second = Orders(random.Random(1)), Orders(random.Random(2))
    first.stop()
    second.hear(first.newest)
    first.release()
    second.stop()
    gossip([second, first])
    assert first.newest.stopped


def test_a_late_packet_from_behind_does_not_look_a_lap_ahead():
    listener = Listener()
    own = 3.0 * OVAL.length
    listener.take(packet(1, 1.0), 0.0, OVAL, own)
    assert listener.newest.place == pytest.approx(own + 1.0)
    listener.take(packet(2, 1.1), 4.0, OVAL, own + 2.0)
    assert listener.newest.place == pytest.approx(own + 1.1)


def test_the_age_is_told_without_a_common_clock():
    listener = Listener()
    for count, delay in enumerate([0.08, 0.01, 0.05], 1):
        listener.take(packet(count, 1.0), 0.1 * count + delay, OVAL, 0.0)
    assert listener.newest.stamp == pytest.approx(0.3 + 0.01, abs=1e-3)


@pytest.mark.parametrize(
    "fault",
    [
        {"rear": math.nan}, {"place": math.inf}, {"rear": 9.0}, {"least_speed": 5.0}, {"plan": []},
        {"hardest_brake": 0.0}, {"hardest_brake": math.nan}, {"step": 0.0}, {"plan": [math.nan]},
    ],
)  # fmt: skip
def test_a_malformed_packet_is_dropped(fault):
    listener = Listener()
    assert listener.take(replace(packet(1, 1.0), **fault), 0.0, OVAL, 0.0) is None
    assert listener.newest is None


def gossip(vehicles):
    for _ in range(3):
        for one in vehicles:
            for other in vehicles:
                one.hear(other.newest)


def test_whatever_went_before_a_stop_reaches_all_and_so_does_its_release():
    for seed in range(500):
        stop_and_release(seed)


def stop_and_release(seed):
    chance = random.Random(seed)
    vehicles = [Orders(chance) for _ in range(4)]
    said = [StopOrder()]
    for _ in range(chance.randrange(40)):
        index = chance.randrange(4)
        one = vehicles[index]
        said.append(one.newest)
        chance.choice([one.stop, one.release, lambda one=one: one.hear(chance.choice(said))])()
        if chance.random() < 0.1:
            vehicles[index] = Orders(chance)
    vehicles[0] = Orders(chance)  # It has just restarted, and knows of no order.
    vehicles[0].stop()
    gossip(vehicles)
    assert all(one.newest.stopped for one in vehicles)
    for one in vehicles:
        one.release()
    gossip(vehicles)
    assert not any(one.newest.stopped for one in vehicles)


@pytest.mark.parametrize(("loss", "steps"), [(0.0, 1), (0.15, 3), (0.37, 5)])
def test_the_centre_learns_from_lossy_reports_what_the_vehicle_does_itself(loss, steps):
    """With independent losses, the age exceeds n steps with the chance loss ** n, and the risk is 1 %."""
    chance = random.Random(2)
    link = OwnLink(0.1)
    centre = Centre()
    lost = 0
    for count in range(600):
        if chance.random() < loss:
            lost += 1
        else:
            link.note(lost, 0.1)
            lost = 0
        link.learn()
        if count % 5 == 4 and chance.random() > 0.3:
            fields = {"judged": link.judged, "received": link.received, "step": link.period}
            centre.take(OnboardReport(vehicle="a", start=1, order=StopOrder(), **fields))
    own = link.lasting_age(0.0)
    assert own == pytest.approx(0.1 * steps, abs=0.11)
    assert centre.forecasts() == {"a": pytest.approx(own)}
    assert centre.forecasts() == {}


def test_a_vehicle_goes_by_the_centre_only_while_it_hears_it():
    link = OwnLink(0.1)
    own = link.lasting_age(0.0)
    link.tell(0.9, now=10.0)
    link.tell(math.nan, now=11.5)
    assert [link.lasting_age(now) for now in (11.0, 13.0)] == [0.9, own]
