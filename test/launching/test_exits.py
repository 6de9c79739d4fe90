"""The policy for exits is the one that docs/guides/operating.md and docs/reference/ros.md describe."""

import pytest

from aoi_dmpc_ros.launching.exits import exit_policy, read_exits

KILLED, FINISHED, FAILED, REFUSED, COLLIDED = -9, 0, 1, 2, 3
LOCKSTEP = {"realtime": False}
REALTIME = {"realtime": True}
RESPAWN = {"realtime": True, "respawn": True}


def outcome(reaction):
    if reaction.stops_all:
        return "aborts" if reaction.consequence else "ends"
    if reaction.restarts:
        return "restarts"
    return "goes on" if reaction.consequence else "nothing"


@pytest.mark.parametrize(
    ("name", "mode", "status", "expected"),
    [
        ("recorder", LOCKSTEP, COLLIDED, "ends"),
        ("recorder", RESPAWN, KILLED, "aborts"),
        ("vehicle_2", LOCKSTEP, FINISHED, "nothing"),
        ("vehicle_2", LOCKSTEP, FAILED, "aborts"),
        ("vehicle_2", REALTIME, KILLED, "goes on"),
        ("vehicle_2", RESPAWN, KILLED, "restarts"),
        ("vehicle_2", RESPAWN, REFUSED, "aborts"),
        ("vehicle_2", REALTIME | {"alone": True}, FINISHED, "ends"),
        ("vehicle_2", REALTIME | {"alone": True}, FAILED, "ends"),
        ("vehicle_2", RESPAWN | {"alone": True}, FAILED, "restarts"),
        ("kinematic_plant", RESPAWN, FAILED, "aborts"),
        ("plant_adapter", RESPAWN, KILLED, "aborts"),
        ("bag_recorder", RESPAWN, KILLED, "goes on"),
        ("display", LOCKSTEP, KILLED, "goes on"),
        ("display", RESPAWN, REFUSED, "goes on"),
    ],
)
def test_what_follows_from_an_exit(name, mode, status, expected):
    assert outcome(exit_policy(name, **mode).reaction(status)) == expected


def test_the_recorder_reads_the_exits_in_order(tmp_path):
    path = tmp_path / "exits"
    assert read_exits(str(path)) == {}
    path.write_text("vehicle_2 -9\nrviz2 0\n")
    assert list(read_exits(str(path)).items()) == [("vehicle_2", -9), ("rviz2", 0)]
