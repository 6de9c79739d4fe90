"""The processes of a run. ``aoi-dmpc live`` and the launch files both start these."""

import math
import secrets
from dataclasses import dataclass
from pathlib import Path

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.report.bag import require_mcap
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.world import believed_bodies

RECORDER = "recorder"
BAG_RECORDER = "bag_recorder"
PLANT = "kinematic_plant"
ADAPTER = "plant_adapter"
DISPLAY = "display"
_RADIO = ("lossy_channel", "network_controller")
MOST_ALONE = 12
_SHARED_PROCESSES = 4
"""More vehicles than the first number share as many processes as the second.

Discovery on one machine finds at most 32 processes, and each takes a second to start.
"""
_START_TIMEOUT = 120.0
"""Seconds: several times what discovery takes among 32 processes."""

Parameters = dict[str, str | int | float | bool]


@dataclass(frozen=True)
class NodeProcess:
    """An executable of this package, the name of its node, and its parameters."""

    executable: str
    name: str
    parameters: Parameters


@dataclass(frozen=True)
class Options:
    """How the processes of a run are started."""

    speed: float = 1.0
    realtime: bool = False
    vehicles_per_process: int | None = None
    without: tuple[str, ...] = ()
    """Nodes that the user starts in some other way."""
    record: bool = False
    plant: str = PLANT
    """The executable that plays the plant."""

    def __post_init__(self) -> None:
        """Refuse a clock that cannot be kept."""
        if self.realtime and math.isinf(self.speed):
            raise InputError("speed: must be a number with realtime")

    @property
    def parameters(self) -> Parameters:
        """The parameters that every node gets."""
        return {
            "speed": 0.0 if math.isinf(self.speed) else self.speed,
            "realtime": self.realtime,
            "launched": True,
            "prepared": True,
        }


def vehicle_name(number: int) -> str:
    """Return the name of a vehicle's node, under which its topics live too."""
    return f"vehicle_{number}"


def roles(scenario: Scenario, *, record: bool = False) -> list[str]:
    """Return the nodes that the recorder waits for."""
    names = [PLANT, *_RADIO, *map(vehicle_name, range(1, scenario.count + 1))]
    return [*names, BAG_RECORDER] if record else names


def new_run_id() -> int:
    """Return an id that is not 0."""
    return 1 + secrets.randbits(31)


def require_known(scenario: Scenario, options: Options) -> None:
    """Refuse to leave out a node that the run does not have, or to record without the means."""
    known = [DISPLAY, *roles(scenario)]
    if unknown := set(options.without) - set(known):
        raise InputError(
            f"without: {min(unknown)!r} must be one of {', '.join(known[:6])} and so on"
        )
    if options.record:
        require_mcap()
    if options.plant == ADAPTER:
        require_adaptable(scenario, options.speed)


def require_adaptable(scenario: Scenario, speed: float) -> None:
    """Refuse what the plant adapter cannot drive."""
    if scenario.vehicles is None or any(body.reverses for body in believed_bodies(scenario)):
        raise InputError(
            "controller.kind: the plant adapter needs vehicles that stop when they brake, "
            "so a road controller such as safe_mpc, and no vehicles.can_reverse"
        )
    if scenario.actual:
        raise InputError("actual: cannot act with the plant adapter, whose vehicles are real")
    if speed != 1.0:
        raise InputError("speed: must be 1 with the plant adapter, where the clock decides it")


def _vehicle_groups(scenario: Scenario, options: Options) -> list[list[int]]:
    count = scenario.count
    size = options.vehicles_per_process or (
        1 if count <= MOST_ALONE else math.ceil(count / _SHARED_PROCESSES)
    )
    groups: list[list[int]] = []
    for number in range(1, count + 1):
        if vehicle_name(number) not in options.without:
            if not groups or len(groups[-1]) == size or groups[-1][-1] != number - 1:
                groups.append([])
            groups[-1].append(number)
    return groups


def node_graph(scenario: Scenario, folder: Path, options: Options) -> list[NodeProcess]:
    """Return the processes of a run whose resolved scenario stands in ``folder``."""
    common: Parameters = options.parameters | {
        "scenario": str(folder.absolute() / "scenario.yaml"),
        "run_id": new_run_id(),
    }
    nodes = [
        NodeProcess(name, name, common)
        for name in (options.plant, *_RADIO, DISPLAY)
        if name not in options.without
    ]
    for first, *others in _vehicle_groups(scenario, options):
        nodes.append(
            NodeProcess(
                "dmpc_vehicle",
                vehicle_name(first),
                common | {"vehicle": first, "count": 1 + len(others)},
            )
        )
    common = common | {"out": str(folder.absolute())}
    if options.record:
        nodes.append(NodeProcess(BAG_RECORDER, BAG_RECORDER, common))
    waits_for_others = set(options.without) - {DISPLAY} or options.plant == ADAPTER
    own: Parameters = {
        "record": options.record,
        "start_timeout": 0.0 if waits_for_others else _START_TIMEOUT,
    }
    return [*nodes, NodeProcess(RECORDER, RECORDER, common | own)]
