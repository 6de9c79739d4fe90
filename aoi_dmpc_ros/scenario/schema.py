"""The scenario format. Each key's type, bounds, default and description stand once."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal

from pydantic import Field, model_validator

from aoi_dmpc_ros.scenario.actual import Actual
from aoi_dmpc_ros.scenario.agreement import require_agreement
from aoi_dmpc_ros.scenario.controller import BASELINE_KINDS, Controller
from aoi_dmpc_ros.scenario.energy import Energy
from aoi_dmpc_ros.scenario.fields import (
    MAX_VEHICLES,
    NonNegative,
    Positive,
    Section,
    of_follower,
)
from aoi_dmpc_ros.scenario.further_links import for_all_links
from aoi_dmpc_ros.scenario.leader import Leader
from aoi_dmpc_ros.scenario.network import Network
from aoi_dmpc_ros.scenario.road import Dynamics, Manoeuvre, Sensors, lineups
from aoi_dmpc_ros.scenario.subsystems import Subsystem
from aoi_dmpc_ros.scenario.traffic import CutIn, Traffic
from aoi_dmpc_ros.scenario.vehicles import Vehicles
from aoi_dmpc_ros.signals import Link

_ROAD_DEFAULTS: dict[str, dict[str, Any]] = {
    "controller": {"horizon": 30, "min_gap": 1.0},
    "network": {"forecast_risk": 0.01},
}
DEFAULTS_WITH_PROMISES = _ROAD_DEFAULTS | {
    "network": _ROAD_DEFAULTS["network"] | {"scheduler": "chain", "committed": False}
}


class Scenario(Section):
    """Everything that decides a run."""

    version: Literal[1] = Field(1, description="The version of this format.")
    step: float = Field(0.3, ge=1e-3, le=100.0, description="Control step and radio slot, s.")
    duration: Positive | None = Field(
        None, description="Length of the run, s. By default that of the leader's trace."
    )
    settle: NonNegative = Field(0.0, description="The `settled_` metrics start at this time, s.")
    settle_until: Positive | None = Field(
        None, description="They end at this time, s. By default with the run."
    )
    seed: int = Field(0, ge=0, lt=2**63, description="Decides every random draw.")
    vehicles: Vehicles | None = Field(None, description="The platoon.")
    subsystems: list[Subsystem] | None = Field(
        None,
        min_length=2,
        max_length=MAX_VEHICLES,
        description="Or [general linear systems](../guides/systems.md).",
    )
    actual: Actual | None = Field(
        None, description="What the vehicles [really do](../guides/mismatch.md), if that differs."
    )
    leader: Leader = Field(Leader(), description="What the first vehicle does.")
    network: Network = Field(Network(), description="The radio.")
    controller: Controller = Field(Controller(), description="The vehicles' controller.")
    sensors: Sensors = Field(Sensors(), description="Sensor noise.")
    dynamics: Dynamics | None = Field(None, description="Resistances and slopes.")
    manoeuvres: list[Manoeuvre] = Field(
        [], description="Joining, leaving, splitting, merging and changing lanes."
    )
    traffic: Traffic | None = Field(None, description="A road and other drivers from SUMO.")
    cut_ins: list[CutIn] = Field([], description="Or scripted vehicles that cut in.")
    energy: Energy | None = Field(None, description="What the traction energy is computed from.")

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_the_kind(cls, data: Any) -> Any:
        controller = data.get("controller") if isinstance(data, dict) else None
        if not isinstance(controller, dict) or controller.get("kind", "tube_mpc") == "tube_mpc":
            return data
        defaults = DEFAULTS_WITH_PROMISES if controller.get("promised_brake") else _ROAD_DEFAULTS
        given = {name: data.get(name, {}) for name in defaults}
        return data | {
            name: defaults[name] | keys for name, keys in given.items() if isinstance(keys, dict)
        }

    @model_validator(mode="after")
    def _consistent(self) -> "Scenario":
        require_agreement(self)
        for listed in (_ordered(self._basic, self._replies), _ordered(self._basic)):
            if listed != self.links:
                self.__dict__["network"] = for_all_links(self.network, listed, self.links)
        self.network.require_fit(self.links)
        return self

    @property
    def has_strangers(self) -> bool:
        """Whether vehicles with no radio share the road."""
        return bool(self.traffic or self.cut_ins)

    @cached_property
    def heads(self) -> frozenset[int]:
        """The followers that manoeuvres put at the head of a platoon."""
        planned = lineups(self.count, self.manoeuvres)
        return frozenset(n for one in planned for n in (one.order[0], *one.heads)) - {1}

    @property
    def platoon(self) -> Vehicles:
        """The ``vehicles`` section of a scenario that has one."""
        assert self.vehicles is not None
        return self.vehicles

    @property
    def count(self) -> int:
        """The number of vehicles or subsystems."""
        return len(self.subsystems) if self.subsystems else self.platoon.count

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """Who ever listens to whom, ordered by receiver, then by sender."""
        return _ordered(self._followed, self._replies)

    @cached_property
    def _followed(self) -> tuple[Link, ...]:
        """The links that a controller uses."""
        return _ordered(self._basic, self.head_links)

    @cached_property
    def _basic(self) -> set[Link]:
        """The links from each neighbour or predecessor, and from vehicle 1 to those on ``path``."""
        if self.subsystems:
            return {Link(j, i) for i, own in enumerate(self.subsystems, 1) for j in own.neighbours}
        planned = lineups(self.count, self.manoeuvres)
        from_ahead = {Link(*pair) for lineup in planned for pair in lineup.pairs}
        return from_ahead | {Link(1, number) for number in self.on_path}

    @cached_property
    def _replies(self) -> set[Link]:
        """The links that carry consent to a manoeuvre."""
        planned = zip(lineups(self.count, self.manoeuvres), self.manoeuvres, strict=False)
        links = {Link(one.consenter(m.change), m.change.mover) for one, m in planned}
        return {link for link in links if link.sender}

    @cached_property
    def on_path(self) -> frozenset[int]:
        """The followers that hear a leader: those on PATH's law, and plug-ins if they ask to."""
        plugins = [kind for kind in self.kinds if ":" in kind and self.controller.hear_leader]
        hearing = {"path", *plugins}
        return frozenset(n for n in range(2, self.count + 1) if self.kind(n) in hearing)

    @cached_property
    def head_links(self) -> tuple[Link, ...]:
        """The links to those from each head that they come to have, the earliest first."""
        links = (
            Link(head, follower)
            for lineup in lineups(self.count, self.manoeuvres)
            for follower, head in lineup.path_heads(self.on_path).items()
        )
        return tuple(dict.fromkeys(links))

    @cached_property
    def kinds(self) -> frozenset[str]:
        """The kinds of controller that the followers have."""
        kind = self.controller.kind
        return frozenset(kind if isinstance(kind, list) else [kind])

    def kind(self, vehicle: int) -> str:
        """Return a follower's kind of controller."""
        return str(of_follower(self.controller.kind, vehicle))

    def is_shielded(self, vehicle: int) -> bool:
        """Return whether a vehicle is a follower that drives behind the shield."""
        is_asked = bool(of_follower(self.controller.shield, vehicle))
        return vehicle > 1 and (is_asked or self.kind(vehicle) == "safe_mpc")

    @cached_property
    def shielded_kinds(self) -> frozenset[str]:
        """The kinds of controller that the shielded followers have."""
        return frozenset(map(self.kind, filter(self.is_shielded, range(2, self.count + 1))))

    @property
    def has_shields(self) -> bool:
        """Whether any follower drives behind the shield."""
        return bool(self.shielded_kinds)

    def has_range_sensor(self, vehicle: int) -> bool:
        """Return whether a vehicle senses the gap and the relative speed."""
        all_sense = self.controller.range_sensor or self.has_strangers
        return all_sense or self.kind(vehicle) in BASELINE_KINDS

    def keeps_min_gap(self, vehicle: int) -> bool:
        """Return whether a vehicle's controller is one that is meant to keep ``min_gap``."""
        if self.subsystems:
            return False
        if vehicle == 1:
            return self.has_strangers
        return self.kind(vehicle) == "tube_mpc" or self.is_shielded(vehicle)

    def promises(self, vehicle: int) -> bool:
        """Return whether a follower passes its room on to the next, by a promise."""
        is_wanted = self.controller.promised_brake is not None and self.controller.trust_radio
        return is_wanted and self.is_shielded(vehicle)

    def state_size(self, vehicle: int) -> int:
        """Return the length of a vehicle's or subsystem's state."""
        return len(self.subsystems[vehicle - 1].A) if self.subsystems else 3

    def neighbours(self, vehicle: int) -> list[int]:
        """Return whom a vehicle's controller ever listens to."""
        return _senders_to(vehicle, self._followed)

    def senders(self, vehicle: int) -> list[int]:
        """Return whom a vehicle ever hears: its neighbours, and those whose consent it needs."""
        return _senders_to(vehicle, self.links)


def _ordered(*groups: Iterable[Link]) -> tuple[Link, ...]:
    """Return the links of all groups once each, by receiver and then by sender."""
    links = {link for group in groups for link in group}
    return tuple(sorted(links, key=attrgetter("receiver", "sender")))


def _senders_to(receiver: int, links: tuple[Link, ...]) -> list[int]:
    """Return the senders of a receiver's links. All links are ordered by receiver."""
    start, end = (
        bisect_left(links, n, key=attrgetter("receiver")) for n in (receiver, receiver + 1)
    )
    return [link.sender for link in links[start:end]]
