"""Vehicle nodes and their stand-in robots, each pair on a host and a clock of its own.

Run as a program, this is one of those nodes, which also writes down the truth or its timing.
"""

import glob
import math
import os
import signal
import sys
import time
from contextlib import contextmanager
from itertools import combinations

import numpy as np
from helpers import wait_for
from hosts import NoHosts, lose, network, on

_FAKETIME = "/usr/lib/*/faketime/libfaketimeMT.so.1"
SKEWS = (0, 7, -4)
"""How far each host's wall clock is set ahead, s. Its steady clock is 100 s further for each."""


def _stand_in(file, skew):
    from aoi_dmpc_ros.nodes.onboard import stand_in

    class Watched(stand_in.StandInNode):
        def __init__(self):
            super().__init__()
            signal.signal(signal.SIGUSR1, self._toggle_button)

        def _toggle_button(self, *_):
            self._robot.is_button_pressed = not self._robot.is_button_pressed

        def _measure(self):
            super()._measure()
            robot = self._robot
            point = robot.point
            now = time.time() - skew
            print(
                now, point.real, point.imag, robot.heading, robot.speed, robot.distance, file=file
            )

    stand_in.NODE = Watched


def _vehicle(file, skew):
    from aoi_dmpc_ros.nodes.base_topics import seconds
    from aoi_dmpc_ros.nodes.onboard import vehicle

    class Timed(vehicle.OnboardVehicle):
        def __init__(self):
            super().__init__()
            self._measured_at = self._planned_at = None
            self._send, self._base.send = self._base.send, self._timed_send

        def _on_odometry(self, computer, now, message):
            self._measured_at = seconds(message.header.stamp)
            super()._on_odometry(computer, now, message)
            self._measured_at = None

        def _act(self, computer, now):
            self._planned_at = time.time() if computer.is_due(now) else None
            super()._act(computer, now)

        def _timed_send(self, drive, frame):
            self._send(drive, frame)
            now = time.time()
            for kind, since in (("odometry", self._measured_at), ("step", self._planned_at)):
                if since is not None:
                    print(kind, now - skew, now - since, self._computer.status.word, file=file)

    vehicle.NODE = Timed


class Hosts:
    """The shipped robots on the oval."""

    def __init__(self, folder, names, start):
        from aoi_dmpc_ros.launching.robots import robots_plan

        self.folder = folder
        self.names = names
        self._start = start
        flags = dict.fromkeys(("params_file", "rviz", "network_controller", "use_sim_time"), "")
        self._nodes = robots_plan(flags | {"count": "3", "stand_ins": "true"})["nodes"]
        self.robots = [self._run(self._nodes[3 + index], index) for index in range(3)]
        self.vehicles = [None] * 3
        for index in (1, 2, 0):
            self.boot(index)

    def boot(self, index):
        self.vehicles[index] = self._run(self._nodes[index], index)

    def _run(self, node, index):
        executable = node["executable"]
        clocks = ["unshare", "--time", "--monotonic", str(100 * index)]
        clocks += ["env", f"LD_PRELOAD={glob.glob(_FAKETIME)[0]}", f"FAKETIME={SKEWS[index]:+}s"]
        clocks += ["FAKETIME_DONT_FAKE_MONOTONIC=1", "FAKETIME_FORCE_MONOTONIC_FIX=0"]
        program = [sys.executable, __file__, executable, f"{executable}{index}", str(SKEWS[index])]
        ros = ["--ros-args", "-r", f"__ns:=/{node['namespace']}"]
        for name, value in node["parameters"].items():
            ros += [
                "-p",
                f"{name}:={value:.6f}" if isinstance(value, float) else f"{name}:={value}",
            ]
        return self._start(on(self.names[index], [*clocks, *program, *ros]))

    def rows(self, name):
        path = self.folder / name
        return [line.split() for line in path.read_text().split("\n")[:-1]] if path.exists() else []

    def truth(self, index):
        """Return rows of the time, x, y, heading, speed and distance."""
        return np.array(self.rows(f"stand_in_robot{index}"), float).reshape(-1, 6)

    def speeds(self):
        return [rows[-1, 4] if len(rows) else 0.0 for rows in map(self.truth, range(3))]

    def at(self, times):
        """Return those columns but the first, shape (robots, columns, times)."""
        logs = map(self.truth, range(3))
        return np.array(
            [[np.interp(times, rows[:, 0], one) for one in rows.T[1:]] for rows in logs]
        )

    def gaps(self, start, end):
        """Return the distances between the bodies, 1 to 2, 1 to 3 and 2 to 3, shape (times, 3)."""
        from aoi_dmpc_ros.plant.bicycle import Bicycle, Build

        gaps = []
        for moment in self.at(np.arange(start, end, 0.05)).transpose(2, 0, 1).tolist():
            bodies = [Bicycle(Build(), complex(x, y), turn, None) for x, y, turn, _, _ in moment]
            gaps.append([one.gap_to(other) for one, other in combinations(bodies, 2)])
        return np.array(gaps)

    def until_all_drive(self, speed=0.5):
        wait_for(lambda: time.sleep(0.1) or min(self.speeds()) > speed)

    def least_gap_after(self, fault):
        """Return the least distance between two bodies from a fault until the tail stands."""
        start = time.time()
        fault()
        wait_for(lambda: time.sleep(0.1) or self.speeds()[2] < 0.03)
        return self.gaps(start, time.time()).min()

    def cut_and_press_the_button(self):
        for host in self.names:
            lose(host, 100)
        self.robots[0].send_signal(signal.SIGUSR1)

    def moved_off(self):
        """Return when the leader did, or infinity."""
        rows = self.truth(0)
        return rows[rows[:, 5] > 0.01, 0].min(initial=math.inf)


@contextmanager
def hosts_on_board(folder, percent_lost, delay=None):
    from ros_helpers import processes

    if not glob.glob(_FAKETIME):
        raise NoHosts("needs libfaketime")
    with network(3, percent_lost, delay) as names, processes(folder) as start:
        yield Hosts(folder, names, start)


if __name__ == "__main__":
    from aoi_dmpc_ros.nodes.onboard.main import main

    executable, name, skew = (sys.argv.pop(1) for _ in range(3))
    with open(os.path.basename(name), "a", buffering=1) as file:
        {"stand_in_robot": _stand_in, "onboard_vehicle": _vehicle}[executable](file, int(skew))
        sys.exit(main(executable))
