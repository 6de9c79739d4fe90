"""The processes of a run. ``aoi-dmpc live`` and the launch file both start these."""

import math
import secrets
from dataclasses import dataclass
from pathlib import Path

from aoi_dmpc_ros.scenario.schema import Scenario

RECORDER = "recorder"
INFRASTRUCTURE = ("kinematic_plant", "lossy_channel", "network_controller")


@dataclass(frozen=True)
class NodeProcess:
    """An executable of this package, the name of its node, and its parameters."""

    executable: str
    name: str
    parameters: dict[str, str | int | float | bool]


def vehicle_name(number: int) -> str:
    """Return the name of a vehicle's node, under which its topics live too."""
    return f"vehicle_{number}"


def node_graph(scenario: Scenario, folder: Path, *, speed: float) -> list[NodeProcess]:
    """Return the processes of a run whose resolved scenario stands in ``folder``."""
    common: dict[str, str | int | float | bool] = {
        "scenario": str(folder.absolute() / "scenario.yaml"),
        "run_id": secrets.randbits(31),
    }
    own: dict[str, dict[str, str | int | float | bool]] = {
        "kinematic_plant": {"speed": 0.0 if math.isinf(speed) else speed},
        RECORDER: {"out": str(folder.absolute()), "start_timeout": 120.0},
    }
    return [
        *(NodeProcess(name, name, common | own.get(name, {})) for name in INFRASTRUCTURE),
        *(
            NodeProcess("dmpc_vehicle", vehicle_name(number), common | {"vehicle": number})
            for number in range(1, scenario.count + 1)
        ),
        NodeProcess(RECORDER, RECORDER, common | own[RECORDER]),
    ]
