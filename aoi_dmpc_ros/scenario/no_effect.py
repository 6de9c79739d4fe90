"""Finds the keys that a scenario sets, but that its other keys leave with no effect.

To cover a new key, add it to a row of ``RULES``, and a value for it to ``test_no_effect.py``.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from aoi_dmpc_ros.scenario.controller import BASELINE_KINDS
from aoi_dmpc_ros.scenario.fields import Section, first_step
from aoi_dmpc_ros.scenario.schema import DEFAULTS_WITH_PROMISES, Scenario


class Rule(NamedTuple):
    """Keys that have no effect in some scenarios. A section stands for all its keys."""

    keys: str
    """Dotted, with spaces between them."""
    applies: Callable[[Scenario], bool]
    reason: str


def _running(scenario: Scenario) -> set[str]:
    """Return the kinds of controller that run: the followers', and any that a leader shares."""
    kinds = set(scenario.kinds)
    if scenario.has_strangers:
        kinds.add("safe_mpc")
    if any(not system.neighbours for system in scenario.subsystems or ()):
        kinds.add("tube_mpc")
    return kinds


def _without(*kinds: str) -> Callable[[Scenario], bool]:
    return lambda scenario: _running(scenario).isdisjoint(kinds)


def _has_own_controller(scenario: Scenario) -> bool:
    return any(":" in kind for kind in scenario.kinds)


def _has_own_scheduler(scenario: Scenario) -> bool:
    return ":" in scenario.network.scheduler


def _no_range_sensor(scenario: Scenario) -> bool:
    return not any(map(scenario.has_range_sensor, range(1, scenario.count + 1)))


def _no_shield(scenario: Scenario) -> bool:
    return not (scenario.has_shields or scenario.has_strangers)


def _no_shield_senses(scenario: Scenario) -> bool:
    followers = filter(scenario.is_shielded, range(2, scenario.count + 1))
    return not (scenario.has_strangers or any(map(scenario.has_range_sensor, followers)))


def _is_advised(scenario: Scenario) -> bool:
    """Return whether a plug-in is told the gap that ``safe_mpc`` would keep."""
    return any(":" in kind for kind in scenario.shielded_kinds)


def _no_noise(scenario: Scenario) -> bool:
    sensors = scenario.sensors
    in_ranges = (sensors.range or sensors.range_rate) and not _no_range_sensor(scenario)
    return not (sensors.position or sensors.speed or sensors.accel or in_ranges)


def _all_send(scenario: Scenario) -> bool:
    network = scenario.network
    spaced = first_step(network.period or 0.0, scenario.step) > 1
    limited = network.interference or network.broadcast_sets or network.link.log or spaced
    return network.senders_per_slot == "all" and not (limited or _has_own_scheduler(scenario))


def _one_state(scenario: Scenario) -> bool:
    return scenario.network.link.transition == [[1.0]]


RULES = (
    Rule(
        "controller.max_gap controller.terminal controller.terminal_gain controller.promise "
        "controller.weights leader.promise",
        _without("tube_mpc"),
        "only tube_mpc uses it",
    ),
    Rule(
        "controller.min_gap controller.max_gap controller.weights.gap controller.weights.speed "
        "controller.weights.input",
        lambda s: bool(s.subsystems),
        "subsystems have limits and weights of their own",
    ),
    Rule(
        "controller.min_gap",
        lambda s: "tube_mpc" not in _running(s) and _no_shield(s),
        "only tube_mpc, safe_mpc and controller.shield use it",
    ),
    Rule(
        "controller.ages controller.worst_case_age",
        lambda s: _running(s).isdisjoint(("tube_mpc", "safe_mpc")) and not _is_advised(s),
        "only tube_mpc and safe_mpc use it",
    ),
    Rule(
        "controller.solver", _without("tube_mpc", "safe_mpc"), "only tube_mpc and safe_mpc use it"
    ),
    Rule(
        "controller.speed_band",
        lambda s: "safe_mpc" not in _running(s) and not _is_advised(s),
        "only safe_mpc uses it",
    ),
    Rule(
        "controller.range_sensor",
        lambda s: not s.has_shields and not _has_own_controller(s),
        "only safe_mpc uses it",
    ),
    Rule("controller.shield", lambda s: s.kinds == {"safe_mpc"}, "safe_mpc always has the shield"),
    Rule(
        "controller.params controller.hear_leader",
        lambda s: not (_has_own_controller(s) or _has_own_scheduler(s)),
        "only a plug-in uses it",
    ),
    Rule(
        "controller.promised_brake",
        lambda s: not s.controller.trust_radio and not s.leader.notice and _all_send(s),
        "no one trusts a promise with controller.trust_radio false",
    ),
    Rule(
        "controller.error_bounds controller.promised_brake leader.notice controller.time_gap",
        lambda s: "tube_mpc" in s.kinds,
        "tube_mpc does not use it",
    ),
    Rule(
        "controller.error_bounds.position controller.error_bounds.model controller.promised_brake",
        lambda s: _no_shield(s) and not s.leader.notice and _all_send(s),
        "only safe_mpc, controller.shield and leader.notice use it",
    ),
    Rule(
        "controller.time_gap",
        lambda s: s.kinds == {"path"},
        "path keeps the constant gap of controller.spacing",
    ),
    Rule(
        "controller.time_gap",
        lambda s: _has_own_controller(s) and _running(s).isdisjoint(("safe_mpc", "acc", "ploeg")),
        "only safe_mpc, acc and ploeg use it",
    ),
    Rule("controller.radio_timeout", _without("path", "ploeg"), "only path and ploeg use it"),
    Rule("controller.spacing", _without(*BASELINE_KINDS), "only acc, path and ploeg use it"),
    Rule("controller.gains.acc_gap", _without("acc"), "only acc uses it"),
    Rule(
        "controller.gains.path_leader controller.gains.path_damping controller.gains.path_bandwidth",
        _without("path"),
        "only path uses it",
    ),
    Rule(
        "controller.gains.ploeg_gap controller.gains.ploeg_speed",
        _without("ploeg"),
        "only ploeg uses it",
    ),
    Rule(
        "controller.worst_case_age",
        lambda s: "tube_mpc" not in _running(s) and s.controller.ages != "worst_case",
        "safe_mpc uses it only with controller.ages: worst_case",
    ),
    Rule(
        "controller.ages controller.worst_case_age",
        lambda s: (
            "tube_mpc" not in _running(s)
            and s.controller.time_gap is not None
            and not _is_advised(s)
        ),
        "controller.time_gap replaces the gap that it would size",
    ),
    Rule(
        "controller.error_bounds.range controller.error_bounds.range_rate",
        _no_shield_senses,
        "only a shield with a range sensor uses it",
    ),
    Rule(
        "sensors.range sensors.range_rate sensors.delay sensors.max_range",
        _no_range_sensor,
        "no vehicle has a range sensor; set controller.range_sensor",
    ),
    Rule("sensors.correlation_time", _no_noise, "no sensor in use has an error"),
    Rule(
        "network.scheduler network.committed network.weights",
        _all_send,
        "every vehicle sends in every slot; set network.senders_per_slot",
    ),
    Rule(
        "network.period",
        lambda s: s.network.link.log is None and first_step(s.network.period or 0.0, s.step) <= 1,
        "it is no longer than step",
    ),
    Rule(
        "network.learn",
        lambda s: bool(s.network.link.log or s.network.has_stations or s.network.prior),
        "the links are always learned with a log, network.prior, network.ns3 or network.sidelink",
    ),
    Rule(
        "network.ns3.background.beacons_hz",
        lambda s: s.network.ns3 is not None and not s.network.ns3.background.per_km,
        "network.ns3.background.per_km is 0",
    ),
    Rule(
        "network.sidelink.background.bytes",
        lambda s: s.network.sidelink is not None and not s.network.sidelink.background.per_km,
        "network.sidelink.background.per_km is 0",
    ),
    Rule(
        "network.link.observable",
        lambda s: s.network.learn or s.network.prior is not None,
        "network.learn or network.prior keeps the chains from the network controller",
    ),
    Rule(
        "network.link.log_column network.link.log_period network.link.log_where",
        lambda s: s.network.link.log is None,
        "there is no network.link.log",
    ),
    Rule(
        "network.link.shared network.link.observable",
        _one_state,
        "network.link has no chain of several states",
    ),
)


def _changed(section: Section, prefix: str = "") -> Iterator[str]:
    """Yield the keys that are not at a default. A stored scenario lists those that are, too."""
    of_the_kind: dict[str, Any] = DEFAULTS_WITH_PROMISES.get(prefix[:-1], {})
    for name, field in type(section).model_fields.items():
        if isinstance(value := getattr(section, name), Section):
            yield from _changed(value, f"{prefix}{name}.")
        elif value not in (field.default, of_the_kind.get(name, field.default)):
            yield prefix + name


def _reason(scenario: Scenario, key: str) -> str | None:
    covering = (r for r in RULES if any(f"{key}.".startswith(f"{k}.") for k in r.keys.split()))
    reason = next((rule.reason for rule in covering if rule.applies(scenario)), None)
    if reason and (_has_own_controller(scenario) or _has_own_scheduler(scenario)):
        return f"{reason} (unless your plug-in reads it from the scenario)"
    return reason


def keys_with_no_effect(scenarios: Sequence[Scenario]) -> dict[str, str]:
    """Return each key that has no effect in any of these scenarios that sets it, and why."""
    reasons: dict[str, list[str | None]] = {}
    for scenario in scenarios:
        for key in _changed(scenario):
            reasons.setdefault(key, []).append(_reason(scenario, key))
    return {key: str(found[0]) for key, found in reasons.items() if all(found)}
