"""The command line. It imports no numerical library until a command needs one."""

import argparse
import importlib
from collections.abc import Sequence

from aoi_dmpc_ros.launching.arguments import positive_count, speed_factor
from aoi_dmpc_ros.process import run_main


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="aoi-dmpc",
        description="Vehicle platoons over unreliable radio, with age-of-information forecasts.",
        epilog="Exit status: 0 done, 1 something failed, 2 bad input, 3 vehicles collided.",
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    scenario = argparse.ArgumentParser(add_help=False)
    scenario.add_argument(
        "scenario", metavar="SCENARIO", help="a file, or a shipped name such as paper"
    )
    scenario.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE",
        help="replace a dotted key with a YAML value; may be repeated",
    )  # fmt: skip
    single = argparse.ArgumentParser(add_help=False, parents=[scenario])
    single.add_argument("--seed", type=int, metavar="N", help="replace the scenario's seed")
    single.add_argument(
        "--out", metavar="DIR", help="folder for the results (default: a new one in runs/)"
    )

    def command(
        name: str, summary: str, *parents: argparse.ArgumentParser
    ) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, parents=parents)

    live = command("live", "run a scenario on ROS 2 nodes, a process each", single)
    live.add_argument(
        "--speed", type=speed_factor, default=1.0, metavar="FACTOR|max",
        help="simulated time per wall-clock time (default: 1)",
    )  # fmt: skip
    live.add_argument(
        "--realtime",
        action="store_true",
        help="keep wall-clock time and wait for no one, instead of lockstep",
    )
    live.add_argument(
        "--vehicles-per-process", type=positive_count, metavar="N",
        help="(default: 1, and a quarter of the platoon above 12 vehicles)",
    )  # fmt: skip
    live.add_argument(
        "--without", action="append", default=[], metavar="NODE",
        help="do not start this node, such as kinematic_plant, and wait for yours; may be repeated",
    )  # fmt: skip
    live.add_argument("--record", action="store_true", help="write the messages to run.mcap")
    command("run", "run a scenario in one process, without ROS", single)
    command("check", "check a scenario and say what it describes", scenario)

    animate = command("animate", "draw a finished run as animation.gif in its folder")
    animate.add_argument("folder", metavar="DIR", help="the folder of the run's results")

    plot = command("plot", "draw finished runs over each other")
    plot.add_argument("runs", nargs="+", metavar="RUN", help="the folder of a run's results")
    plot.add_argument("--out", required=True, metavar="FILE", help="a new .png, .pdf or .svg")

    sweep = command("sweep", "run a grid of variants and seeds, and write a report", scenario)
    sweep.add_argument(
        "--vary", action="append", default=[], metavar="KEY=A,B",
        help="try each of these YAML values for a dotted key; may be repeated",
    )  # fmt: skip
    sweep.add_argument(
        "--seeds", type=positive_count, default=1, metavar="N", help="runs per variant"
    )
    sweep.add_argument(
        "--jobs", type=positive_count, metavar="N", help="processes (default: all cores)"
    )
    sweep.add_argument("--dask", metavar="ADDRESS", help="run on this Dask scheduler")
    sweep.add_argument("--out", metavar="DIR", help="folder for the results; a sweep in it resumes")

    robots = command("robots", "drive stand-in robots round an oval, each on its own computer")
    robots.add_argument(
        "--params-file", metavar="FILE", help="one robot's parameters (default: the shipped ones)"
    )
    robots.add_argument("--count", type=positive_count, default=3, metavar="N", help="(default: 3)")
    robots.add_argument("--duration", type=float, default=60.0, metavar="S", help="(default: 60)")
    robots.add_argument(
        "--loss", type=float, default=0.0, metavar="P", help="the share of packets that are lost"
    )
    robots.add_argument(
        "--out", metavar="DIR", help="folder for the results (default: a new one in runs/)"
    )

    fit = command("fit-link", "fit a link model to a radio log")
    fit.add_argument("log", metavar="LOG", help="delivery flags, sequence numbers or arrival times")
    fit.add_argument(
        "--states", type=positive_count, metavar="N", help="states of the Markov chain"
    )
    fit.add_argument("--period", type=float, metavar="S", help="seconds between packets")
    fit.add_argument("--column", metavar="NAME", help="the column to read")
    fit.add_argument(
        "--where", action="append", default=[], metavar="COLUMN=VALUE",
        help="read only the rows of one link; may be repeated",
    )  # fmt: skip
    fit.add_argument("--all", action="store_true", help="fit each link of a log that has several")

    vehicle = command("fit-vehicle", "fit lag, dead time, brakes and error bounds to a drive")
    vehicle.add_argument("log", metavar="LOG", help="times, commanded accelerations and speeds")
    vehicle.add_argument(
        "--column", action="append", default=[], metavar="QUANTITY=NAME",
        help="the column or topic of time, command or speed; may be repeated",
    )  # fmt: skip
    vehicle.add_argument(
        "--unit", action="append", default=[], metavar="QUANTITY=UNIT",
        help="a unit that the log does not state, such as speed=km/h; may be repeated",
    )  # fmt: skip
    vehicle.add_argument(
        "--where", action="append", default=[], metavar="COLUMN=VALUE",
        help="read only the rows of one vehicle; may be repeated",
    )  # fmt: skip
    vehicle.add_argument(
        "--plot", metavar="FILE", help="the PNG to write (default: the log's name and -fit.png)"
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``aoi-dmpc`` and return its exit status."""
    arguments = _parser().parse_args(argv)
    module = f"aoi_dmpc_ros.commands.{arguments.command.replace('-', '_')}"
    return run_main("aoi-dmpc", lambda: importlib.import_module(module).main(arguments))
