"""The ``network`` section."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag, model_validator

from aoi_dmpc_ros.scenario.fields import (
    MAX_AGE,
    KeyProblem,
    NonNegative,
    Number,
    OneOrEach,
    Positive,
    Probability,
    Section,
    require_count,
)
from aoi_dmpc_ros.scenario.link import ChainOrFile, LinkModel
from aoi_dmpc_ros.scenario.plugins import builtin_or_plugin
from aoi_dmpc_ros.scenario.stations import Ns3, Sidelink
from aoi_dmpc_ros.signals import Link

MAX_NETWORK_HORIZON = 1000

SenderCount = Annotated[
    Annotated[Literal["all"], Tag("<all>")] | Annotated[int, Field(ge=1), Tag("<number>")],
    Discriminator(lambda value: "<all>" if isinstance(value, str) else "<number>"),
]


class Outage(Section):
    """Poor coverage for a time, on a stretch of road, or both."""

    start: NonNegative = Field(
        0.0, description="Affects the slots that start from this time on, s."
    )
    end: NonNegative | None = Field(None, description="And before this time, s.")
    stretch: Annotated[list[Number], Field(min_length=2, max_length=2)] | None = Field(
        None, description="Two positions, m. Only links with a vehicle between them suffer."
    )
    success: Probability = Field(0.0, description="No link does better than this meanwhile.")
    announced: bool = Field(False, description="Whether the network controller knows of it.")

    @model_validator(mode="after")
    def _in_order(self) -> "Outage":
        if self.end is None and self.stretch is None:
            raise KeyProblem("end", "is required unless stretch is given")
        if self.end is not None and self.end <= self.start:
            raise KeyProblem("end", f"must be later than start ({self.start:g})")
        if self.stretch is not None and self.stretch[1] <= self.stretch[0]:
            raise KeyProblem("stretch", "must give the lower position first")
        return self


class Network(Section):
    """The radio and its controller. Links are ordered by receiver, then by sender."""

    senders_per_slot: SenderCount = Field("all", description="How many may broadcast at once.")
    interference: list[Annotated[list[int], Field(min_length=2, max_length=2)]] = Field(
        [], description="Pairs of vehicles that cannot broadcast in the same slot."
    )
    broadcast_sets: list[Annotated[list[int], Field(min_length=1)]] = Field(
        [], description="In place of both: every set of vehicles that may broadcast together."
    )
    scheduler: Annotated[
        str,
        builtin_or_plugin(
            "greedy",
            "greedy_relaxed",
            "optimal",
            "round_robin",
            "oldest_first",
            "max_weight",
            "chain",
        ),
    ] = Field(
        "greedy",
        description="One of [the schedulers](../theory/network.md#schedule), or a [plug-in](api.md). "
        "By default `chain` with `controller.promised_brake`. To compare schedulers, set "
        "`committed` to false: a committed schedule hides most of the difference between them.",
    )
    delay: NonNegative = Field(0.0, description="Added to every delivery, s, rounded up to steps.")
    jitter: NonNegative = Field(
        0.0,
        description="Each delivery takes from 0 to this much longer still, s: "
        "rounded up to steps, each number of steps equally likely.",
    )
    period: Positive | None = Field(
        None,
        description="The least time between a vehicle's broadcasts, s, rounded up to steps. "
        "By default `step`, or a replayed log's period if that is longer.",
    )
    link: LinkModel = Field(LinkModel(), description="The model of every link.")
    ns3: Ns3 | None = Field(
        None, description="In place of `link`: [802.11p in ns-3](../guides/radio.md)."
    )
    sidelink: Sidelink | None = Field(
        None, description="Or [the cellular sidelink](../guides/sidelink.md)."
    )
    learn: bool = Field(
        False,
        description="Keep `link` from the network controller, which then "
        "[learns](../theory/network.md#learning) each link. "
        "With `ns3`, `sidelink`, a log or `prior` it always does.",
    )
    prior: ChainOrFile | None = Field(
        None,
        description="What the learning [starts from](../guides/data.md#a-prior): the log of an earlier "
        "drive, a `.yaml` file that `fit-link` has printed, or the keys of its chain.",
    )
    write_deliveries: bool = Field(
        False,
        description="Write [`deliveries.csv`](../guides/radio.md#from-ns-3-to-a-sweep), for `fit-link`.",
    )
    weights: OneOrEach[NonNegative] = Field(
        1.0, description="How much a link's age counts in the schedule; or one per link."
    )
    outages: list[Outage] = Field([], description="Times of poor coverage.")
    horizon: int | None = Field(
        None,
        ge=1,
        le=MAX_NETWORK_HORIZON,
        description="Slots planned and forecast. By default, the controller's horizon; "
        "under `safe_mpc`, at least two rounds of all senders.",
    )
    forecast_risk: float = Field(
        0.0,
        ge=0.0,
        lt=1.0,
        description="τ: the greatest chance that a forecast is exceeded. "
        "By default 0.01 unless the kind is `tube_mpc`.",
    )
    committed: bool = Field(
        True,
        description="Whether slots, once announced, stay fixed. The scheduler then chooses only the "
        "last slot of the horizon, and cannot answer a loss before that. "
        "By default false with `controller.promised_brake`.",
    )
    max_age: int | None = Field(
        None,
        ge=1,
        le=MAX_AGE,
        description="An age that the schedule must guarantee outside outages.",
    )

    @model_validator(mode="after")
    def _one_radio(self) -> "Network":
        if self.ns3 is not None and self.sidelink is not None:
            raise KeyProblem("sidelink", "conflicts with network.ns3; set one of them to null")
        if self.has_stations and self.link != LinkModel():
            key = "ns3" if self.ns3 else "sidelink"
            raise KeyProblem(key, "replaces network.link; remove that, or set it to {}")
        return self

    @property
    def has_stations(self) -> bool:
        """Whether the radio is simulated station by station, and so knows the channel's load."""
        return self.ns3 is not None or self.sidelink is not None

    @property
    def is_learned(self) -> bool:
        """Whether the network controller is told no model of the links."""
        return self.learn or self.has_stations or bool(self.link.log or self.prior)

    def require_fit(self, links: tuple[Link, ...]) -> None:
        """Refuse keys that do not suit these links."""
        require_count("network.weights", self.weights, len(links), "link")
        require_count("network.link.success", self.link.success, len(links), "link", 1)
        require_count("network.link.transition", self.link.transition, len(links), "link", 2)
        senders = {link.sender for link in links}
        for key in ("interference", "broadcast_sets"):
            for index, group in enumerate(getattr(self, key)):
                if len(set(group)) < len(group) or not senders.issuperset(group):
                    raise KeyProblem(
                        f"network.{key}[{index}]",
                        f"must name vehicles with listeners, once each: {sorted(senders)}",
                    )
        if self.broadcast_sets:
            if self.interference or self.senders_per_slot != "all":
                raise KeyProblem(
                    "network.broadcast_sets", "needs senders_per_slot: all and no interference"
                )
            if mute := senders.difference(*self.broadcast_sets):
                raise KeyProblem(
                    "network.broadcast_sets", f"never lets vehicle {min(mute)} broadcast"
                )
