"""Builds the channel and the network controller of a scenario."""

from dataclasses import replace
from typing import Any

from aoi_dmpc_ros.control.age_rule import AgeRule
from aoi_dmpc_ros.errors import DesignError, InputError
from aoi_dmpc_ros.links.outages import Coverage, Outage
from aoi_dmpc_ros.network.controller import NetworkController, Planning
from aoi_dmpc_ros.network.relays import Platoon
from aoi_dmpc_ros.network.scheduling.admissible import Admissible
from aoi_dmpc_ros.network.scheduling.baselines import Myopic, RoundRobin
from aoi_dmpc_ros.network.scheduling.cascade import Cascade, cascade
from aoi_dmpc_ros.network.scheduling.greedy import Greedy
from aoi_dmpc_ros.network.scheduling.max_age import least_guaranteed_age
from aoi_dmpc_ros.network.scheduling.optimal import Optimal
from aoi_dmpc_ros.network.scheduling.scheduler import Scheduler
from aoi_dmpc_ros.radio.channel import Channel
from aoi_dmpc_ros.scenario.fields import MAX_STEPS, first_step, spread
from aoi_dmpc_ros.scenario.memo import once_per_scenario
from aoi_dmpc_ros.scenario.plugins import load_plugin
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.simulation.assembly.links import build_links, build_medium, occasional_links
from aoi_dmpc_ros.simulation.assembly.logs import build_prior

_DEFAULT_WORST_AGE = 10
"""In steps. The documented default of ``controller.worst_case_age`` where no age is guaranteed."""
_SCHEDULERS: dict[str, Scheduler] = {
    "greedy": Greedy(),
    "greedy_relaxed": Greedy(exact=False),
    "optimal": Optimal(),
    "round_robin": RoundRobin(),
    "oldest_first": Myopic(max_weight=False),
    "max_weight": Myopic(max_weight=True),
}


def _admissible(scenario: Scenario) -> Admissible:
    network = scenario.network
    senders = tuple(sorted({link.sender for link in scenario.links}))
    return Admissible(
        senders,
        len(senders) if network.senders_per_slot == "all" else network.senders_per_slot,
        frozenset(map(frozenset, network.interference)),
        tuple(map(frozenset, network.broadcast_sets)),
    )


def _coverage(scenario: Scenario, *, only_announced: bool) -> Coverage:
    outages = [
        Outage(
            first_step(outage.start, scenario.step),
            MAX_STEPS if outage.end is None else first_step(outage.end, scenario.step),
            outage.success,
            (outage.stretch[0], outage.stretch[1]) if outage.stretch else None,
        )
        for outage in scenario.network.outages
        if outage.announced or not only_announced
    ]
    return Coverage(outages, scenario.links, scenario.step)


def guaranteed_age(scenario: Scenario) -> int | None:
    """Return the age that no link in use exceeds outside outages, if there is one."""
    if scenario.network.max_age is None and _admissible(scenario).unlimited:
        return least_guaranteed_age(build_links(scenario))
    return scenario.network.max_age


@once_per_scenario
def age_rule(scenario: Scenario) -> AgeRule:
    """Return how the controllers read forecasts."""
    guaranteed = guaranteed_age(scenario)
    controller = scenario.controller
    bound = controller.worst_case_age or guaranteed or _DEFAULT_WORST_AGE
    return AgeRule(
        controller.ages, bound, guaranteed=guaranteed is not None and guaranteed <= bound
    )


def build_channel(scenario: Scenario) -> Channel[Any]:
    """Return the simulated radio."""
    links = build_links(scenario)
    coverage = _coverage(scenario, only_announced=False)
    return Channel(links, build_medium(scenario, links), coverage, scenario.seed)


def build_network_controller(scenario: Scenario) -> NetworkController:
    """Return the network controller, which knows only the announced outages."""
    network = scenario.network
    announced = _coverage(scenario, only_announced=True)
    links = build_links(scenario)
    if links.memory is not None:
        links = replace(links, prior=build_prior(scenario, links.memory))
    admissible = _admissible(scenario)
    platoon = None
    if network.max_age is not None and links.period > 1:
        raise InputError("network.max_age: cannot be guaranteed with a network.period above step")
    horizon = forecast_slots = network.horizon or scenario.controller.horizon
    if scenario.has_shields:
        relaying = [scenario.promises(number) for number in range(1, scenario.count + 1)]
        platoon = Platoon(scenario.step, scenario.controller.min_gap, relaying)
        if network.horizon is None or links.period > 1:
            # The forecasts repeat the plan's cycle, so the plan must show it.
            cycle = cascade(
                [*admissible.senders], admissible, period=links.period, delay=links.delay
            )
            horizon = max(horizon, 2 * len(cycle))
    scheduler = _SCHEDULERS.get(network.scheduler)
    if network.scheduler == "chain" or (admissible.unlimited and scheduler is not None):
        # With room for all, only the phases within the period are left to choose.
        scheduler = Cascade(period=links.period, delay=links.delay)
    if scheduler is None:
        plugin: Any = load_plugin("network.scheduler", network.scheduler, Scheduler)
        scheduler = plugin(scenario)
    planning = Planning(
        scheduler,
        admissible,
        horizon,
        risk=network.forecast_risk,
        committed=network.committed,
        max_age=network.max_age,
        forecast_slots=None if horizon == forecast_slots else forecast_slots,
        plugged_in=":" in network.scheduler,
    )
    occasional = occasional_links(scenario)
    weights = spread(network.weights, len(scenario.links))
    try:
        return NetworkController(links, planning, weights, announced, occasional, platoon)
    except DesignError as error:
        raise InputError(f"network.max_age: {error}") from None
