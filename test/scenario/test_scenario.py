"""Scenario files as people type them."""

import pytest

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.scenario.load import load_scenario, scenario_text, shipped_scenarios

PLAIN = "# é\nstep: 0.001\nduration: 10.0\nvehicles: {max_accel: [1, 2, 3], max_brake: [1, 2, 3]}\n"


def load(tmp_path, content):
    path = tmp_path / "mine.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario(path)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("0.001", "1e-3"),
        PLAIN.replace("10.0", "010"),
        PLAIN.replace("[1, 2, 3], max_brake: [1, 2, 3]", "&same [1, 2, 3], max_brake: *same"),
    ],
)
def test_spellings_of_one_scenario(tmp_path, content):
    assert load(tmp_path, content) == load(tmp_path, PLAIN)


BOMB = "a0: &a0 [0, 0, 0, 0, 0, 0]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12)
)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (PLAIN + "step: 1\n", "step: appears twice, on lines 2 and 5"),
        ("", "must be a mapping"),
        ("[" * 5000, "nested deeper"),
        (BOMB, "aliases"),
        ("a: &a [*a]", "aliases"),
        ("step: !!python/name:os.system", "not valid YAML"),
        ("#" * (2 << 20), "larger than the limit"),
        (PLAIN + "seed: true\n", "seed: must be a valid integer"),
        (PLAIN.replace("10.0", "1:30"), "duration: must be a valid number"),
        (PLAIN.replace("10.0", ".nan"), "duration: must be a finite number"),
        (
            PLAIN + "leader: {trase: {}}",
            "leader.trase: is not a known key; the nearest is leader.trace",
        ),
        (
            PLAIN + "network: {link: {success: [1, 0], transition: [[1, 0], [0.5, 0.4]]}}",
            "network.link.transition[1]: sums to 0.9, but each row of probabilities must sum to 1",
        ),
        (PLAIN + "leader:\n\tpromise: 1", "write spaces for its tabs"),
        (
            PLAIN.replace("{max", "{count: 1001, max"),
            "vehicles.count: must be less than or equal to 1000",
        ),
        (
            PLAIN + "controller: {horizon: 101}",
            "controller.horizon: must be less than or equal to 100",
        ),
        (
            PLAIN + "controller: {params: {a: {b: [1, .inf]}}}",
            "controller.params.a.b[1]: must be a finite number",
        ),
    ],
    ids=range(16),
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=r"mine\.yaml") as refusal:
        load(tmp_path, content)
    assert words in str(refusal.value)


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_resolved_scenario_loads_as_itself(tmp_path, name):
    scenario = load_scenario(name)
    assert load(tmp_path, scenario_text(scenario)) == scenario
