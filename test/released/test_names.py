"""Every name that a release offered outside the ROS graph is still there."""

import json
from pathlib import Path

import offers
import pytest

from aoi_dmpc_ros import api

RELEASE = Path(__file__).parent / "0.1.0"
TOP = Path(__file__).resolve().parents[2]
OFFERS = [json.loads(path.read_text()) for path in RELEASE.parent.glob("*/offered.json")]


def lost(kind, new):
    """Return the names, and the members of names, that only a release's listing has."""
    assert len(OFFERS) >= 2
    return [
        (name, member)
        for offered in OFFERS
        for name, members in offered.get(kind, {}).items()
        for member in [None, *members]
        if name not in new or member not in [None, *new[name]]
    ]


def test_commands_and_flags():
    assert lost("flags", offers.flags()) == []


def test_scenario_keys_and_their_named_values():
    assert lost("keys", offers.scenario_keys()) == []


def test_parameters_on_board():
    assert any("on_board" in offered for offered in OFFERS)
    assert lost("on_board", offers.parameters_on_board()) == []


@pytest.mark.parametrize(
    ("key", "names"),
    [
        ("controller.kind", "safe_mpc acc path ploeg"),
        ("network.scheduler", "greedy greedy_relaxed optimal round_robin oldest_first max_weight"),
    ],
)
def test_controllers_and_schedulers(key, names):
    short = {"duration": 0.3, "network.senders_per_slot": 1, "network.horizon": 3}
    for name in names.split():
        scenario = api.load_scenario(str(RELEASE / "run" / "scenario.yaml"), short | {key: name})
        assert api.run(scenario).metrics["steps"] == 3


def test_the_python_api():
    assert lost("api", offers.api_names()) == []


def test_what_a_scheduler_is_given(monkeypatch):
    seen = []

    class Spy(api.Scheduler):
        def __init__(self, scenario):
            pass

        def plan(self, problem):
            seen.append(problem)
            return [{1}] * (problem.horizon - len(problem.fixed))

    monkeypatch.setattr(offers, "Spy", Spy, raising=False)
    keys = {"scheduler": "offers:Spy", "senders_per_slot": 1, "horizon": 5}
    overrides = {f"network.{key}": value for key, value in keys.items()}
    api.run(api.load_scenario(str(RELEASE / "run" / "scenario.yaml"), overrides))
    outlook, admissible = seen[0].outlook, seen[0].admissible
    assert (outlook.ages.shape, outlook.belief.shape) == ((2,), (2, 2))
    assert (outlook.success.shape, outlook.transition.shape) == ((5, 2, 2), (2, 2, 2))
    assert admissible.allows(frozenset({2})) and not admissible.allows(frozenset({1, 2}))


def test_its_example_plugins_run_unchanged(tmp_path, monkeypatch):
    # Under another name, since a test may have imported today's example already.
    (tmp_path / "released_control.py").write_bytes((RELEASE / "own_control.py").read_bytes())
    monkeypatch.syspath_prepend(tmp_path)
    overrides = {
        "controller.kind": "released_control:Follow",
        "network.scheduler": "released_control:Neediest",
        "network.senders_per_slot": 2,
    }
    scenario = api.load_scenario(str(RELEASE / "config" / "speed_wave.yaml"), overrides)
    metrics = api.run(scenario).metrics
    assert metrics["channel_use"] == 2 and not metrics["collided"]


def declarations(path):
    """Return the fields and constants of a message, or of a service's request and response."""
    lines = (" ".join(line.partition("#")[0].split()) for line in path.read_text().splitlines())
    return [line for line in lines if line]


@pytest.mark.parametrize(
    "path", sorted(RELEASE.parent.glob("*/msg/*")), ids=lambda path: f"{path.parts[-3]}-{path.name}"
)
def test_message_fields_keep_their_types_and_order(path):
    old, new = declarations(path), declarations(TOP / path.suffix[1:] / path.name)
    assert [line for line in new if line in old] == old
