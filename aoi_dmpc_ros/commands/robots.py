"""``aoi-dmpc robots``: what ``robots.launch.py`` does, in one process and with no ROS."""

import random
from argparse import Namespace
from itertools import combinations, pairwise

from aoi_dmpc_ros.errors import COLLIDED, InputError
from aoi_dmpc_ros.launching.robots import read_robot_file
from aoi_dmpc_ros.onboard.logs import Logs
from aoi_dmpc_ros.onboard.rehearsal import TICK, Member, Rehearsal
from aoi_dmpc_ros.onboard.stand_ins import StandIn, name_of, stand_ins
from aoi_dmpc_ros.report.folder import new_folder, whole_file
from aoi_dmpc_ros.views.robots import Moment, draw_robots

_LONGEST = 3600.0
_LATENCY = 0.005
_TICKS_A_MOMENT = 5
_TICKS_A_LINE = 500


def _line(rehearsal: Rehearsal, robots: list[StandIn]) -> str:
    cells = [f"{rehearsal.time:4.0f} s"]
    for member, robot in zip(rehearsal.members, robots, strict=True):
        assert member.computer is not None
        word, why = member.computer.status
        cells.append(f"{member.name} {robot.speed:.2f} m/s {word}" + (f" ({why})" if why else ""))
    return " | ".join(cells)


def _least_gap(robots: list[StandIn]) -> float:
    return min((one.gap_to(other) for one, other in combinations(robots, 2)), default=float("inf"))


def main(arguments: Namespace) -> int:
    """Drive the stand-ins, and write a picture and each vehicle's logs."""
    if not 1.0 <= arguments.duration <= _LONGEST:
        raise InputError(f"--duration: must be from 1 to {_LONGEST:g} s")
    if not 0.0 <= arguments.loss <= 1.0:
        raise InputError("--loss: must be from 0 to 1")
    file = read_robot_file(arguments.params_file)
    count = arguments.count
    chance = random.Random(0)
    robots = stand_ins(file.own, count, file.course, chance)
    members = [
        Member(name_of(number), file.settings_of(number, count), file.course, robot)
        for number, robot in enumerate(robots, 1)
    ]
    folder = new_folder(arguments.out, "robots")
    if (folder / "robots.png").exists():
        raise InputError(f"--out: {folder} already holds robots.png; choose another folder")
    rehearsal = Rehearsal(
        members, lambda: [] if chance.random() < arguments.loss else [_LATENCY], chance
    )
    logs = [Logs(folder, member.name) for member in members]
    for member, log in zip(members, logs, strict=True):
        member.logs = log
        rehearsal.boot(member)
    moments = []
    least = _least_gap(robots)
    for tick in range(1, round(arguments.duration / TICK) + 1):
        rehearsal.advance()
        if tick % _TICKS_A_MOMENT == 0:
            least = min(least, _least_gap(robots))
            points = [robot.point for robot in robots]
            speeds = [robot.speed for robot in robots]
            gaps = [front.gap_to(rear) for front, rear in pairwise(robots)]
            moments.append(Moment(rehearsal.time, points, speeds, gaps))
        if tick % _TICKS_A_LINE == 0:
            print(_line(rehearsal, robots), flush=True)
    for log in logs:
        log.flush()
    min_gap = file.own.controller.min_gap
    with whole_file(folder / "robots.png") as draft:
        draw_robots(draft, file.course, moments, [robot.corners() for robot in robots], min_gap)
    laps = min(robot.distance for robot in robots) / file.course.length
    print(f"Each drove at least {laps:.2f} times the path's {file.course.length:.1f} m.")
    if count > 1:
        print(f"The least distance between two bodies was {least:.2f} m; min_gap is {min_gap:g} m.")
    print(f"The picture and the logs are in {folder}")
    return COLLIDED if least <= 0.0 else 0
