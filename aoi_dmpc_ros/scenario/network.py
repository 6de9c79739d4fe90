"""The ``network`` section."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from aoi_dmpc_ros.scenario.fields import (
    MAX_AGE,
    MAX_STATES,
    FilePath,
    KeyProblem,
    MatrixOrEach,
    NonNegative,
    Number,
    OneOrEach,
    Positive,
    Probability,
    RowOrEach,
    Section,
    depth,
    require_count,
)
from aoi_dmpc_ros.scenario.plugins import builtin_or_plugin
from aoi_dmpc_ros.scenario.speed_trace import Cell
from aoi_dmpc_ros.signals import Link

MAX_NETWORK_HORIZON = 1000
MAX_FITTED_STATES = 8
SIDELINK_STEPS = (0.02, 0.05, 0.1)
"""In s. The reservation intervals up to 0.1 s that both standards allow."""


def _sums_to_one(row: list[float]) -> list[float]:
    if abs(sum(row) - 1.0) > 1e-6:
        raise ValueError(f"sums to {sum(row):.8g}, but each row of probabilities must sum to 1")
    return row


PerState = Annotated[list[Probability], Field(min_length=1, max_length=MAX_STATES)]
Transition = list[Annotated[PerState, AfterValidator(_sums_to_one)]]


def _require_square(matrices: list[list[list[float]]], states: int) -> None:
    if any({len(matrix), *map(len, matrix)} != {states} for matrix in matrices):
        raise KeyProblem("transition", f"must be {states} by {states}, to match success")


def _is_curve(points: list[list[float]]) -> list[list[float]]:
    for before, (distance, chance) in zip([[-1.0], *points], points, strict=False):
        if distance <= before[0] or chance > 1.0:
            raise ValueError(
                f"has [{distance:g}, {chance:g}], but distances must rise, and chances lie from 0 to 1"
            )
    return points


Pair = Annotated[list[NonNegative], Field(min_length=2, max_length=2)]
Curve = Annotated[
    Annotated[FilePath, Tag("<file>")]
    | Annotated[list[Pair], Field(min_length=2), AfterValidator(_is_curve), Tag("<pairs>")],
    Discriminator(lambda value: "<file>" if isinstance(value, str) else "<pairs>"),
]
SenderCount = Annotated[
    Annotated[Literal["all"], Tag("<all>")] | Annotated[int, Field(ge=1), Tag("<number>")],
    Discriminator(lambda value: "<all>" if isinstance(value, str) else "<number>"),
]


class LinkModel(Section):
    """A Markov chain whose state sets a link's chance of delivery."""

    success: RowOrEach[PerState] = Field(
        [1.0], description="Chance of delivery in each state; or one such list per link."
    )
    transition: MatrixOrEach[Transition] = Field(
        [[1.0]],
        description="Row `i` holds the chances of leaving state `i` for each state; "
        "or one such matrix per link.",
    )
    initial_state: int = Field(0, ge=0, description="The state at step 0, counted from 0.")
    shared: bool = Field(False, description="One chain drives all links, not one chain each.")

    observable: bool = Field(
        True,
        description="If false, the network controller estimates the state from deliveries alone.",
    )
    by_distance: Curve | None = Field(
        None,
        description="Pairs of a distance in m and a chance of delivery, or "
        "[a file of them](../guides/radio.md#distance). It multiplies `success`.",
    )
    log: FilePath | None = Field(
        None,
        description="In place of all the above: replay this [radio log](../guides/data.md), looped, "
        "each link from "
        "its own seeded offset, and [learn](../theory/network.md#learning) the forecasts.",
    )

    log_column: str | None = Field(
        None, description="The log's column, if its headings do not tell."
    )
    log_where: dict[str, Cell] | None = Field(
        None, description="Picks one link from a log of several, such as `{sender: 2}`."
    )
    log_period: float | None = Field(
        None,
        ge=1e-6,
        le=3600.0,
        description="Seconds per packet. By default the log's own, or else `step`.",
    )

    @model_validator(mode="after")
    def _same_states(self) -> "LinkModel":
        if self.log is not None and (self.success, self.transition) != ([1.0], [[1.0]]):
            raise KeyProblem("log", "replaces success and transition; set network.link as a whole")
        if self.log is not None and self.by_distance is not None:
            raise KeyProblem("log", "replaces by_distance; set network.link as a whole")
        rows: list[Any] = self.success if depth(self.success) > 1 else [self.success]
        matrices: list[Any] = self.transition if depth(self.transition) > 2 else [self.transition]
        states = len(rows[0])
        if any(len(row) != states for row in rows):
            raise KeyProblem("success", f"must list {states} states for every link")
        _require_square(matrices, states)
        if self.shared and len(matrices) > 1:
            raise KeyProblem("transition", "must be one matrix when the chain is shared")
        if self.initial_state >= states:
            raise KeyProblem("initial_state", f"must be below {states}, the number of states")
        return self


class FittedLink(Section):
    """One chain for all links, as `fit-link` prints it under `link`."""

    success: Annotated[list[Probability], Field(min_length=1, max_length=MAX_FITTED_STATES)] = (
        Field(description="Chance of delivery in each state.")
    )
    transition: Transition = Field([[1.0]], description="As in `link`.")
    observable: Literal[False] = Field(
        False, description="The states of a learned chain are hidden."
    )

    @model_validator(mode="after")
    def _same_states(self) -> "FittedLink":
        _require_square([self.transition], len(self.success))
        return self


ChainOrFile = Annotated[
    Annotated[FilePath, Tag("<file>")] | Annotated[FittedLink, Tag("<chain>")],
    Discriminator(lambda value: "<file>" if isinstance(value, str) else "<chain>"),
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


class Background(Section):
    """Other stations on the channel."""

    per_km: float = Field(0.0, ge=0.0, le=1000.0, description="Stations per km, over all lanes.")
    beacons_hz: float = Field(10.0, ge=0.01, le=100.0, description="Packets a second from each.")


class Ns3(Section):
    """IEEE 802.11p. All stations send alike."""

    power_dbm: float = Field(23.0, ge=-30.0, le=45.0, description="Transmit power, dBm.")
    bytes: int = Field(300, ge=8, le=2000, description="Size of a packet, without its headers.")
    rate_mbps: float = Field(6.0, description="Mbit/s: 3, 4.5, 6, 9, 12, 18, 24 or 27.")
    background: Background = Field(Background(), description="Traffic that shares the channel.")

    @model_validator(mode="after")
    def _known_rate(self) -> "Ns3":
        if self.rate_mbps not in (3, 4.5, 6, 9, 12, 18, 24, 27):
            raise KeyProblem("rate_mbps", "must be 3, 4.5, 6, 9, 12, 18, 24 or 27")
        return self


class SidelinkBackground(Section):
    """Other stations on the sidelink. Each sends once a step, and picks its own resources."""

    per_km: float = Field(0.0, ge=0.0, le=1000.0, description="Stations per km, over all lanes.")
    bytes: int = Field(300, ge=1, le=760, description="Size of their packets, with all headers.")


class Sidelink(Section):
    """LTE-V2X or NR-V2X. The reservation interval is `step`, which must be 0.02, 0.05 or 0.1 s."""

    standard: Literal["lte", "nr"] = Field("nr", description="LTE in 10 MHz, or NR in 20 MHz.")
    resources: Literal["own", "granted"] = Field(
        "own",
        description="Each vehicle picks its `own` by sensing, or they are "
        "[`granted`](../guides/sidelink.md#granted-resources) by the network controller.",
    )
    keep: float = Field(
        0.0, ge=0.0, le=0.8, description="Chance of keeping a picked resource when its time is up."
    )
    power_dbm: float = Field(23.0, ge=-30.0, le=45.0, description="Transmit power of all, dBm.")
    leakage: bool = Field(True, description="Whether a packet leaks into the other subchannels.")
    background: SidelinkBackground = Field(
        SidelinkBackground(), description="Traffic that shares the channel."
    )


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
