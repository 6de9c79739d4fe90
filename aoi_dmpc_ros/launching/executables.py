"""What each node does and which parameters it takes. ``--help`` prints this."""

import textwrap
from typing import NamedTuple

Value = str | int | float | bool


class Setting(NamedTuple):
    """A parameter of a node. Its type is that of its default."""

    default: Value
    meaning: str


class Executable(NamedTuple):
    """A node: the module under ``nodes/`` that defines it, its job, and its own parameters."""

    module: str
    job: str
    own: dict[str, Setting]


COMMON = {
    "scenario": Setting("paper", "A scenario file, or the name of a shipped one."),
    "overrides": Setting("", "YAML mapping of dotted keys to values, for matrices and lists of sections."),
    "speed": Setting(1.0, "Simulated time per wall-clock time; 0 is no limit. Can change on the plant."),
    "realtime": Setting(False, "Keep wall-clock time and wait for no one, instead of lockstep."),
    "run_id": Setting(0, "Only messages with this id are heard; 0 takes the recorder's."),
    "launched": Setting(False, "End when the parent process does."),
    "prepared": Setting(False, "Set by a launcher that has already applied the scenario keys."),
}  # fmt: skip
_AUTOSTART = {"autostart": Setting(True, "If false, stay at step 0 until the service resume.")}

EXECUTABLES = {
    "network_controller": Executable(
        "network_controller", "schedules broadcasts and forecasts the age of each link's data", {}
    ),
    "lossy_channel": Executable("lossy_channel", "relays scheduled packets, or loses them", {}),
    "dmpc_vehicle": Executable(
        "dmpc_vehicle",
        "controls a vehicle from its own state, its forecasts and the packets that reach it",
        {
            "vehicle": Setting(1, "Which vehicle this is, from 1."),
            "count": Setting(1, "How many vehicles, from this one on, share the process."),
        },
    ),
    "kinematic_plant": Executable(
        "kinematic_plant", "simulates the vehicles and keeps the time", _AUTOSTART
    ),
    "plant_adapter": Executable(
        "plant_adapter",
        "takes the plant's place: it reads odometry, and commands speeds and accelerations",
        _AUTOSTART
        | {
            "odometry_timeout": Setting(0.3, "Seconds after which odometry is stale."),
            "shared_frame": Setting(
                True, "If false, each vehicle is taken to start where the scenario says."
            ),
        },
    ),
    "recorder": Executable(
        "recorder",
        "starts the run once all nodes are ready, writes its files, and ends it",
        {
            "out": Setting("", "Folder for the results; by default a new one in runs/."),
            "start_timeout": Setting(0.0, "Seconds to wait for the nodes; 0 is for ever."),
            "record": Setting(False, "Wait for the node bag_recorder too."),
            "viewers": Setting("", "Set by a launcher: the windows to wait for."),
            "exits": Setting("", "Set by a launcher: its list of the processes that have ended."),
        },
    ),
    "display": Executable("display.node", "serves rviz2, rqt_plot and other standard tools", {}),
    "bag_recorder": Executable(
        "bag_recorder",
        "writes the run's messages to run.mcap",
        {"out": Setting("", "The run's folder.")},
    ),
}


def settings(executable: str) -> dict[str, Setting]:
    """Return the parameters of a node, apart from the scenario's keys."""
    return COMMON | EXECUTABLES[executable].own


def help_text(executable: str) -> str:
    """Return the answer to ``--help``."""
    rows = [
        textwrap.fill(
            f"  {name:<17} {meaning}"
            + ("" if default == "" else f" (default: {str(default).lower()})"),
            width=100,
            subsequent_indent=" " * 20,
        )
        for name, (default, meaning) in settings(executable).items()
    ]
    return "\n".join(
        [
            f"usage: ros2 run aoi_dmpc_ros {executable} "
            "[--ros-args [-p NAME:=VALUE]... [--params-file FILE]]",
            f"\nThis node {EXECUTABLES[executable].job}.",
            "It is one part of a run; `ros2 launch aoi_dmpc_ros platoon.launch.py` starts them all.",
            "\nparameters:",
            *rows,
            "\nEach key of a scenario that holds a value or a list of them is a parameter too, such",
            "as controller.horizon. All nodes of a run need the same scenario.",
        ]
    )
