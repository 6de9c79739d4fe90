"""The rules by which the sections of a scenario must agree with each other."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from aoi_dmpc_ros.scenario.controller import BASELINE_KINDS
from aoi_dmpc_ros.scenario.fields import KeyProblem, require_count, require_rising, spread
from aoi_dmpc_ros.scenario.leader import Leader
from aoi_dmpc_ros.scenario.road import Sensors
from aoi_dmpc_ros.scenario.stations import SIDELINK_STEPS
from aoi_dmpc_ros.scenario.subsystems import require_consistent

if TYPE_CHECKING:
    from aoi_dmpc_ros.scenario.schema import Scenario


def require_agreement(scenario: Scenario) -> None:
    """Raise a ``KeyProblem`` for the first key that does not suit the others."""
    if (scenario.vehicles is None) == (scenario.subsystems is None):
        raise KeyProblem("vehicles", "is required, or else subsystems, but not both")
    if scenario.duration is None and scenario.leader.trace is None:
        raise KeyProblem("duration", "is required unless leader.trace is given")
    if scenario.settle_until is not None and scenario.settle_until <= scenario.settle:
        raise KeyProblem("settle_until", f"must be later than settle ({scenario.settle:g})")
    if scenario.subsystems is not None:
        require_consistent(scenario.subsystems)
        _require_no_road(scenario)
    elif scenario.controller.kind == "tube_mpc":
        _require_linear_platoon(scenario)
    else:
        _require_road_platoon(scenario)
    if scenario.network.sidelink is not None and scenario.step not in SIDELINK_STEPS:
        raise KeyProblem("step", "must be 0.02, 0.05 or 0.1 with network.sidelink")
    if scenario.energy is not None:
        for key in ("mass", "drag_area", "rolling"):
            require_count(f"energy.{key}", getattr(scenario.energy, key), scenario.count, "vehicle")


def _road_keys(scenario: Scenario) -> dict[str, object]:
    """Return the keys that only road controllers can serve, each true if it is given."""
    controller = scenario.controller
    return {
        "sensors": scenario.sensors != Sensors(),
        "actual": scenario.actual,
        "dynamics": scenario.dynamics,
        "manoeuvres": scenario.manoeuvres,
        "traffic": scenario.traffic,
        "cut_ins": scenario.cut_ins,
        "controller.shield": controller.shield,
        "controller.trust_radio": not controller.trust_radio,
        "controller.hear_leader": controller.hear_leader,
    }


def _refuse_given(keys: dict[str, object], reason: str) -> None:
    for key, given in keys.items():
        if given:
            raise KeyProblem(key, reason)


def _require_no_road(scenario: Scenario) -> None:
    controller = scenario.controller
    network = scenario.network
    has_road_kind = any(kind != "tube_mpc" and ":" not in kind for kind in scenario.kinds)
    of_vehicles: dict[str, object] = {
        "energy": scenario.energy,
        "leader": scenario.leader != Leader(promise=scenario.leader.promise),
        "controller.kind": has_road_kind or isinstance(controller.kind, list),
        "controller.terminal": controller.terminal != "invariant",
        "controller.terminal_gain": controller.terminal_gain,
        "network.ns3": network.ns3,
        "network.sidelink": network.sidelink,
        "network.link.by_distance": network.link.by_distance,
        "network.outages": any(outage.stretch for outage in network.outages),
    }
    _refuse_given(_road_keys(scenario) | of_vehicles, "applies to vehicles, not to subsystems")


def _require_linear_platoon(scenario: Scenario) -> None:
    vehicles = scenario.platoon
    controller = scenario.controller
    for key in ("lag", "dead_time"):
        if vehicles.each(key).any():
            raise KeyProblem(f"vehicles.{key}", "must be 0 under tube_mpc, whose model has none")
    if vehicles.can_reverse is not None and not vehicles.each("can_reverse").all():
        raise KeyProblem(
            "vehicles.can_reverse", "must be true under tube_mpc, whose model is linear"
        )
    _refuse_given(
        _road_keys(scenario) | {"vehicles.max_speed": vehicles.max_speed},
        "is not part of tube_mpc's model; use safe_mpc",
    )
    if controller.max_gap <= controller.min_gap:
        raise KeyProblem("controller.max_gap", "must exceed controller.min_gap")
    require_count(
        "controller.terminal_gain", controller.terminal_gain, scenario.count - 1, "follower", 1
    )


def _require_road_platoon(scenario: Scenario) -> None:
    _require_road_controllers(scenario)
    _require_road_vehicles(scenario)
    _require_feasible_manoeuvres(scenario)
    if scenario.has_strangers:
        _require_fit_for_strangers(scenario)
    if not scenario.controller.trust_radio:
        _require_safety_without_radio(scenario)


def _require_road_controllers(scenario: Scenario) -> None:
    controller = scenario.controller
    for key in ("kind", "shield", "time_gap", "spacing"):
        require_count(f"controller.{key}", getattr(controller, key), scenario.count - 1, "follower")
    if "tube_mpc" in scenario.kinds:
        raise KeyProblem("controller.kind", "cannot list tube_mpc, whose model differs")
    if scenario.leader.notice and controller.promised_brake is None:
        raise KeyProblem("leader.notice", "needs controller.promised_brake")
    weakest = scenario.platoon.each("max_brake").min()
    if (controller.promised_brake or 0.0) >= weakest:
        raise KeyProblem(
            "controller.promised_brake", f"must be below every vehicles.max_brake ({weakest:g})"
        )


def _reversing(scenario: Scenario) -> NDArray[np.bool_]:
    """Return for each vehicle of a road platoon whether it can reverse."""
    return spread(scenario.platoon.can_reverse or False, scenario.count) > 0.0


def _require_road_vehicles(scenario: Scenario) -> None:
    count = scenario.count
    reverses = _reversing(scenario)
    if reverses.any() and (scenario.has_shields or scenario.dynamics):
        raise KeyProblem(
            "vehicles.can_reverse", "must be false behind the shield, and with dynamics"
        )
    if ((scenario.platoon.each("speed") < 0.0) & ~reverses).any():
        raise KeyProblem("vehicles.speed", "must not be negative unless vehicles.can_reverse")
    if scenario.dynamics is not None:
        for key in ("drag", "rolling", "brake_efficiency"):
            require_count(f"dynamics.{key}", getattr(scenario.dynamics, key), count, "vehicle")
    for key, value in scenario.actual or ():
        require_count(f"actual.{key}", value, count, "vehicle")
    for index, jump in enumerate(scenario.sensors.jumps):
        if jump.vehicle > count:
            raise KeyProblem(f"sensors.jumps[{index}].vehicle", f"must be at most {count}")


def _require_feasible_manoeuvres(scenario: Scenario) -> None:
    require_rising("manoeuvres", [manoeuvre.at for manoeuvre in scenario.manoeuvres])
    for index, manoeuvre in enumerate(scenario.manoeuvres):
        if manoeuvre.lane and not scenario.traffic:
            raise KeyProblem(f"manoeuvres[{index}].lane", "needs traffic, whose road has lanes")
    for number in sorted(scenario.heads):
        if scenario.kind(number) != "safe_mpc":
            raise KeyProblem(
                "controller.kind", f"must be safe_mpc for vehicle {number}, which comes to lead"
            )


def _have_shields_sensors(scenario: Scenario) -> bool:
    """Return whether each shielded follower has a range sensor, be there strangers or not."""
    return scenario.controller.range_sensor or scenario.shielded_kinds.issubset(BASELINE_KINDS)


def _require_safety_without_radio(scenario: Scenario) -> None:
    key = "controller.trust_radio"
    if not scenario.has_shields:
        raise KeyProblem(key, "can be false only behind the shield; set controller.shield")
    if not _have_shields_sensors(scenario):
        raise KeyProblem(key, "can be false only with controller.range_sensor")
    if scenario.manoeuvres:
        raise KeyProblem(key, "must be true with manoeuvres, since consent to one is a packet")


def _require_fit_for_strangers(scenario: Scenario) -> None:
    section = "traffic" if scenario.traffic else "cut_ins"
    if not _have_shields_sensors(scenario):
        raise KeyProblem("controller.range_sensor", f"must be true with {section}")
    if _reversing(scenario).any():
        raise KeyProblem("vehicles.can_reverse", f"must be false with {section}")
    for index, manoeuvre in enumerate(scenario.manoeuvres):
        if manoeuvre.join or manoeuvre.leave:
            raise KeyProblem(f"manoeuvres[{index}]", f"cannot join or leave with {section}")
    if scenario.traffic:
        _require_fit_for_sumo(scenario)
    for index, cut_in in enumerate(scenario.cut_ins):
        if cut_in.ahead_of > scenario.count:
            raise KeyProblem(f"cut_ins[{index}].ahead_of", f"must be at most {scenario.count}")


def _require_fit_for_sumo(scenario: Scenario) -> None:
    if scenario.cut_ins:
        raise KeyProblem("cut_ins", "conflicts with traffic, whose drivers cut in unasked")
    if scenario.dynamics and scenario.dynamics.slopes:
        raise KeyProblem("dynamics.slopes", "conflicts with traffic, whose network has the grades")
    if abs(scenario.step - round(scenario.step, 3)) > 1e-12:
        raise KeyProblem("step", "must be whole milliseconds with traffic, as SUMO's is")
    if not scenario.platoon.each("length").all():
        raise KeyProblem("vehicles.length", "must be above 0 with traffic")
