"""Builds the channel and the network controller of a scenario."""

from aoi_dmpc_ros.errors import DesignError, InputError
from aoi_dmpc_ros.network.admissible import Admissible
from aoi_dmpc_ros.network.channel import Channel
from aoi_dmpc_ros.network.controller import NetworkController
from aoi_dmpc_ros.network.guard import least_guaranteed_age
from aoi_dmpc_ros.network.links import Links, Outage
from aoi_dmpc_ros.scenario.fields import first_step, spread
from aoi_dmpc_ros.scenario.schema import Scenario


def build_links(scenario: Scenario) -> Links:
    """Return the links and their chains."""
    model, count = scenario.network.link, len(scenario.links)
    transition = spread(model.transition, count, 2)
    return Links(
        pairs=scenario.links,
        success=spread(model.success, count, 1),
        transition=transition / transition.sum(axis=2, keepdims=True),
        initial_state=model.initial_state,
        shared=model.shared,
    )


def _admissible(scenario: Scenario) -> Admissible:
    senders = tuple(sorted({link.sender for link in scenario.links}))
    per_slot = scenario.network.senders_per_slot
    return Admissible(senders, len(senders) if per_slot == "all" else per_slot)


def _outages(scenario: Scenario) -> tuple[Outage, ...]:
    step = scenario.step
    return tuple(
        Outage(first_step(o.start, step), first_step(o.end, step), o.success, o.announced)
        for o in scenario.network.outages
    )


def guaranteed_age(scenario: Scenario) -> int | None:
    """Return the age that no link exceeds outside outages, if there is one."""
    if scenario.network.max_age is None and _admissible(scenario).unlimited:
        return least_guaranteed_age(build_links(scenario))
    return scenario.network.max_age


def build_channel(scenario: Scenario) -> Channel:
    """Return the simulated radio."""
    return Channel(build_links(scenario), _outages(scenario), scenario.seed)


def build_network_controller(scenario: Scenario) -> NetworkController:
    """Return the network controller, which knows only the announced outages."""
    network = scenario.network
    try:
        return NetworkController(
            build_links(scenario),
            _admissible(scenario),
            weights=spread(network.weights, len(scenario.links)),
            horizon=network.horizon or scenario.controller.horizon,
            risk=network.forecast_risk,
            committed=network.committed,
            max_age=network.max_age,
            announced=tuple(outage for outage in _outages(scenario) if outage.announced),
        )
    except DesignError as error:
        raise InputError(f"network.max_age: {error}") from None
