"""Granted resources, whose reports and grants cross the radio."""

import numpy as np
import pytest
from sidelink_trials import cruise, highway, watch

from aoi_dmpc_ros.links.grants import RadioReport, Resource
from aoi_dmpc_ros.network.granting import LaneGranter
from aoi_dmpc_ros.simulation.assembly.radio import build_channel


def report(sender, step, follows, *, heard=None, heard_host=None):
    """Return a report from the end of a step. Its quietest resources tell who made it, and when."""
    quietest = np.array([[10 * window + step % 10, sender] for window in range(3)])
    heard, heard_host = (step if known is None else known for known in (heard, heard_host))
    return RadioReport(sender, step, 29, follows, heard, heard_host, quietest)


def grants_after(granter, step, follows=(0, 1, 2), missing=(), **by_third):
    """Return the grants of a step, given the others' reports of the step before."""
    reports = [report(1, step, follows[0]), report(2, step - 1, follows[1])]
    reports.append(report(3, step - 1, follows[2], **by_third))
    return granter.grant(step, [one for one in reports if one.sender not in missing])


@pytest.fixture
def granter():
    return LaneGranter(vehicles=3, subframes=30, slot_seconds=0.1)


def test_grants_follow_the_lane_and_stay_while_nothing_is_lost(granter):
    first = grants_after(granter, 1)
    assert first == {1: Resource(0, 2), 2: Resource(10, 3), 3: Resource(20, 3)}
    assert grants_after(granter, 2) == first
    reordered = grants_after(granter, 3, follows=(0, 3, 1))
    assert sorted(reordered, key=reordered.get) == [1, 3, 2]


def test_one_loss_moves_the_predecessor_to_where_its_follower_found_it_quiet(granter):
    first = grants_after(granter, 1)
    assert grants_after(granter, 2, heard=0) == first | {2: Resource(11, 3)}


def test_a_loss_from_before_the_grant_moves_no_one(granter):
    first = grants_after(granter, 5)
    stale = report(3, 4, 2, heard=0)
    assert granter.grant(6, [report(1, 6, 0), stale]) == first


def test_a_vehicle_that_is_not_heard_is_moved_and_then_given_up(granter):
    first = grants_after(granter, 1)
    later = [grants_after(granter, step, missing=[3]).get(3) for step in range(2, 12)]
    assert later[:2] == [first[3]] * 2
    assert later[2] != first[3]
    assert later[-2] is not None
    assert later[-1] is None


def test_the_host_moves_itself_when_its_grants_do_not_arrive(granter):
    first = grants_after(granter, 1)
    hosts = [grants_after(granter, step, heard_host=0)[1] for step in (2, 3, 4)]
    assert hosts[:2] == [first[1]] * 2
    assert hosts[2] != first[1]


def watched(**keys):
    """Return a function that drives a platoon on a nearly empty road, and the stations."""
    scenario = highway(**{"background": {"per_km": 1.0}} | keys)
    channel = build_channel(scenario)
    return lambda steps: cruise(scenario, steps, channel=channel), watch(channel)


def subframes(stations, steps):
    """Return the vehicles' subframes in the last steps."""
    return np.array([air.subframes[: stations.highway.vehicles] for air in stations.sent[-steps:]])


def test_a_platoon_soon_sends_from_front_to_back():
    drive, stations = watched()
    drive(10)
    assert (subframes(stations, 5) // 25 == np.arange(8)).all()


def test_a_vehicle_with_no_grant_leaves_the_subframe_in_which_the_host_is_deaf():
    drive, stations = watched(**{"network.outages": [{"start": 0.0, "end": 0.3}]})
    drive(3)
    stations._subframes[3] = stations._subframes[0]
    stations._packets_left[3] = 100
    drive(5)
    assert (subframes(stations, 1) // 25 == np.arange(8)).all()


@pytest.mark.parametrize("vehicle", [1, 2, 4, 7])
def test_a_clash_costs_a_packet_or_two_where_an_own_pick_stays_silent(vehicle):
    peaks = []
    for resources in ("granted", "own"):
        drive, stations = watched(resources=resources)
        drive(4)
        if resources == "granted":
            drive(6)
        stations.clash_with(vehicle)
        peaks.append(drive(12)[:, vehicle - 1].max())
    assert 2 <= peaks[0] <= 3
    assert peaks[0] < peaks[1]


def test_vehicles_that_hear_no_grant_pick_for_themselves_until_they_hear_one():
    drive, stations = watched(keep=0.0, **{"network.outages": [{"start": 1.0, "end": 5.0}]})
    drive(20)
    assert (subframes(stations, 10)[:, 1:] == subframes(stations, 11)[0, 1:]).all()
    drive(30)
    changes = np.count_nonzero(np.diff(subframes(stations, 31), axis=0), axis=0)
    assert (changes[1:] >= 2).all()
    assert drive(10)[-1].tolist() == [1] * 7
    assert (subframes(stations, 1) // 25 == np.arange(8)).all()


def test_a_vehicle_beyond_the_hosts_range_gets_no_grant_and_still_sends():
    drive, stations = watched(
        keep=0.0, **{"vehicles.gap": [10.0, 2000.0, 10.0], "vehicles.count": 4}
    )
    ages = drive(60)
    moves = np.count_nonzero(np.diff(subframes(stations, 50), axis=0), axis=0)
    assert moves[:2].tolist() == [0, 0]
    assert (moves[2:] >= 3).all()
    assert ages[:, 2].mean() < 1.5
