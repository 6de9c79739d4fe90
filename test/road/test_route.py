"""The platoon's way through a SUMO network, as the real sumolib reads it."""

import pytest
from helpers import SCENARIOS, called

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.road.route import read_route

pytestmark = pytest.mark.engines
SUMO = SCENARIOS / "sumo"
GREEN_ONLY = {'state="r"': 'state="G"', 'state="y"': 'state="G"'}


@pytest.fixture(autouse=True)
def _needs_sumo():
    pytest.importorskip("libsumo")


def route_past_the_signal(folder, edits):
    text = (SUMO / "signal.net.xml").read_text()
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    (folder / "edited.net.xml").write_text(text)
    ends = "before", "after"
    return read_route(str(folder / "edited.net.xml"), ends, None, "passenger", begins_at=0.0)


def test_a_run_through_a_red_signal_is_refused(tmp_path):
    result = called(tmp_path, "run", SUMO / "red_light.yaml", "--out", "out")
    assert result.returncode == 2
    assert "traffic.route" in result.stderr
    assert "obey the signal 'light'" in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "edits",
    [
        {'state="O"': 'state="M"'},
        {'state="r"': 'state="g"', 'state="y"': 'state="g"'},
        {"<tlLogic": "<!--", "</tlLogic>": "-->", "traffic_light": "rail_crossing"},
        GREEN_ONLY | {"</tlLogic>": """</tlLogic><tlLogic id="light" type="static" programID="1"
            offset="0"><phase duration="9" state="r"/></tlLogic>"""},
    ],
    ids=["major road", "green that yields", "level crossing", "a later programme has red"],
)  # fmt: skip
def test_any_signal_that_could_stop_the_platoon_is_refused(tmp_path, edits):
    with pytest.raises(InputError, match="obey the signal 'light'"):
        route_past_the_signal(tmp_path, edits)


@pytest.mark.parametrize("edits", [GREEN_ONLY, {'"static"': '"off"'}], ids=["green", "off"])
def test_a_signal_that_never_stops_the_platoon_is_passed(tmp_path, edits):
    assert route_past_the_signal(tmp_path, edits).lanes == ("before_0", "after_0")
