"""The scenario format. Each key's type, bounds, default and description stand once, here."""

from functools import cached_property
from typing import Literal

from pydantic import Field, model_validator

from aoi_dmpc_ros.scenario.controller import Controller
from aoi_dmpc_ros.scenario.fields import KeyProblem, NonNegative, Positive, Section, require_count
from aoi_dmpc_ros.scenario.leader import Leader
from aoi_dmpc_ros.scenario.network import Network
from aoi_dmpc_ros.scenario.vehicles import Vehicles
from aoi_dmpc_ros.signals import Link


class Scenario(Section):
    """Everything that decides a run."""

    version: Literal[1] = Field(1, description="The version of this format.")
    step: float = Field(0.3, ge=1e-3, le=100.0, description="Control step and radio slot, s.")
    duration: Positive | None = Field(
        None, description="Length of the run, s. By default that of the leader's trace."
    )
    settle: NonNegative = Field(0.0, description="The `settled_` metrics start at this time, s.")
    seed: int = Field(0, ge=0, lt=2**63, description="Decides all luck.")
    vehicles: Vehicles = Field(description="The platoon.")
    leader: Leader = Field(Leader(), description="What the first vehicle does.")
    network: Network = Field(Network(), description="The radio.")
    controller: Controller = Field(Controller(), description="The vehicles' controller.")

    @model_validator(mode="after")
    def _consistent(self) -> "Scenario":
        if self.duration is None and self.leader.trace is None:
            raise KeyProblem("duration", "is required unless leader.trace is given")
        followers = self.vehicles.count - 1
        require_count(
            "controller.terminal_gain", self.controller.terminal_gain, followers, "follower", 1
        )
        if self.vehicles.each("lag").any():
            raise KeyProblem("vehicles.lag", "must be 0 under tube_mpc, whose model has no lag")
        if self.vehicles.can_reverse is not None and not self.vehicles.each("can_reverse").all():
            raise KeyProblem(
                "vehicles.can_reverse", "must be true under tube_mpc, whose model is linear"
            )
        if self.controller.max_gap <= self.controller.min_gap:
            raise KeyProblem("controller.max_gap", "must exceed controller.min_gap")
        links, network = len(self.links), self.network
        require_count("network.weights", network.weights, links, "link")
        require_count("network.link.success", network.link.success, links, "link", 1)
        require_count("network.link.transition", network.link.transition, links, "link", 2)
        return self

    @property
    def count(self) -> int:
        """The number of vehicles."""
        return self.vehicles.count

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """Who listens to whom, ordered by receiver, then by sender."""
        return tuple(Link(vehicle - 1, vehicle) for vehicle in range(2, self.count + 1))
