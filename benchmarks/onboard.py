"""Vehicles on board: over a lossy network of namespaces, what they cost, and hostile trials.

The first two need root, nftables, libfaketime, and vde's switch and wirefilter.
"""

import signal
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from common import table, verdict
from helpers import wait_for
from hosts import NoHosts, lose
from onboard_hosts import hosts_on_board
from onboard_trials import MIN_GAP, hostile, lab

SECONDS = 45.0
TRIALS = 60
NETWORKS = {
    "No loss": (0, None),
    "20 % lost": (20, None),
    "20 % lost, up to 140 ms late": (20, "40+30"),
}


def drive(percent_lost, delay):
    """Return what is measured of one drive, from when the leader moves off."""
    with (
        tempfile.TemporaryDirectory() as folder,
        hosts_on_board(Path(folder), percent_lost, delay) as hosts,
    ):
        launched = time.time()
        wait_for(lambda: time.sleep(0.5) or hosts.moved_off() < np.inf)
        start = hosts.moved_off()
        follower = psutil.Process(hosts.vehicles[1].pid)
        follower.cpu_percent()
        time.sleep(start + SECONDS + 0.5 - time.time())
        rows = [
            row
            for index in range(3)
            for row in hosts.rows(f"onboard_vehicle{index}")
            if float(row[1]) > start
        ]
        steps = [row[3] for row in rows if row[0] == "step"]
        return {
            "start": start - launched,
            "distance": hosts.at([start + SECONDS])[:, 4].sum(),
            "least": hosts.gaps(start, start + SECONDS).min(),
            "gaps": hosts.gaps(start + 15.0, start + SECONDS)[:, [0, 2]],
            "not ok": 1.0 - steps.count("ok") / len(steps),
            "odometry": [1e3 * float(row[2]) for row in rows if row[0] == "odometry"],
            "step": [1e3 * float(row[2]) for row in rows if row[0] == "step"],
            "processor": follower.cpu_percent(),
            "memory": follower.memory_info().rss / 2**20,
        }


def packet_bytes():
    """Return the size of a packet as ROS serialises it."""
    from rclpy.serialization import serialize_message

    from aoi_dmpc_ros.nodes.onboard.wire import to_message

    heard = lab().run(4.0).members[2].computer.listener.newest
    return len(serialize_message(to_message(heard)))


def over_the_network():
    """Print the tables of distances and costs."""
    drives = {name: drive(*network) for name, network in NETWORKS.items()}
    clean, lossy, _ = drives.values()
    table(
        "onboard.network",
        [
            "Network",
            "Moves off after",
            "Distance of all three",
            "Mean gap",
            "Least gap under way",
            "Steps not `ok`",
        ],
        [
            [
                name,
                f"{one['start']:.0f} s",
                f"{one['distance']:.1f} m ({100 * one['distance'] / clean['distance']:.1f} %)",
                f"{one['gaps'].mean():.2f} m",
                f"{one['gaps'].min():.2f} m",
                f"{100 * one['not ok']:.1f} %",
            ]
            for name, one in drives.items()
        ],
    )
    size = packet_bytes()
    answer, step = (np.percentile(lossy[kind], [50, 99]) for kind in ("odometry", "step"))
    table(
        "onboard.cost",
        ["What", "Measured"],
        [
            [
                "From odometry to command: median, 99th percentile",
                "{:.1f} ms, {:.1f} ms".format(*answer),
            ],
            ["From a step's start to its command: the same", "{:.1f} ms, {:.1f} ms".format(*step)],
            ["A follower's share of one core", f"{lossy['processor']:.0f} %"],
            ["Its resident memory", f"{lossy['memory']:.0f} MiB"],
            ["A packet, serialised", f"{size} bytes"],
        ],
    )
    share = lossy["distance"] / clean["distance"]
    least = min(one["least"] for one in drives.values())
    verdict("Distance at 20 % of loss", f"{share:.1%}", "95 %", share >= 0.95)
    verdict("Least gap", f"{least:.2f} m", f"{MIN_GAP} m", least >= MIN_GAP)
    verdict("Odometry to command", f"{answer[1]:.1f} ms", "5 ms", answer[1] < 5.0)
    verdict("Packet", f"{size} bytes", "300", size < 300)


def faults():
    """Print the least gap through each fault, over the network that loses 20 %."""
    with tempfile.TemporaryDirectory() as folder, hosts_on_board(Path(folder), 20) as hosts:

        def signal_to(processes, index, number):
            return lambda: processes[index].send_signal(number)

        def restore():
            button()
            for host in hosts.names:
                lose(host, 20)

        button = signal_to(hosts.robots, 0, signal.SIGUSR1)
        cases = {
            "The second vehicle's process is frozen": [
                signal_to(hosts.vehicles, 1, number) for number in (signal.SIGSTOP, signal.SIGCONT)
            ],
            "The leader's process is killed": [hosts.vehicles[0].kill, lambda: hosts.boot(0)],
            "The leader hits its emergency button": [button, button],
            "The same, as the network is cut": [hosts.cut_and_press_the_button, restore],
        }
        rows = []
        for name, (fault, repair) in cases.items():
            hosts.until_all_drive(0.95)
            rows.append([name, f"{hosts.least_gap_after(fault):.2f} m"])
            repair()
        hosts.until_all_drive()
    table("onboard.faults", ["Fault, at full cruising speed", "Least distance"], rows)


def hostile_trials():
    """Print what the hostile trials come to."""
    trials = [hostile(seed) for seed in range(TRIALS)]
    gaps = [trial.least_gap for trial in trials]
    table(
        "onboard.hostile",
        [
            "Trials",
            "Below `min_gap`",
            "Least distance",
            "With `outside_bounds`",
            "Median drive of a robot",
        ],
        [
            [
                TRIALS,
                sum(gap < MIN_GAP for gap in gaps),
                f"{min(gaps):.2f} m",
                sum("outside_bounds" in trial.words for trial in trials),
                f"{np.median([robot.distance for one in trials for robot in one.robots]):.0f} m",
            ]
        ],
    )


def main():
    """Print all the tables."""
    try:
        over_the_network()
        faults()
    except NoHosts as reason:
        print(f"the network is left out: {reason}")
    hostile_trials()
