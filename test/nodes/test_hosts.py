"""Vehicles on hosts of their own: network namespaces on a bridge that has no route out."""

import json

import pytest
from helpers import summary, trace
from hosts import NoHosts, call, network, on
from ros_helpers import node_command, processes

pytestmark = [pytest.mark.nodes, pytest.mark.deadlines]

SCENARIO = {
    "vehicles": {
        "count": 3,
        "lag": 0.3,
        "length": 4,
        "max_accel": 3,
        "max_brake": 9,
        "speed": 15,
        "gap": 8,
    },
    "leader": {"events": [{"at": 9.0, "accel": -9.0}]},
    "duration": 12.0,
}


@pytest.fixture
def hosts():
    """A roadside unit and three cars."""
    try:
        with network(4, percent_lost=5) as names:
            yield names
    except NoHosts as reason:
        pytest.skip(str(reason))


@pytest.mark.slow
def test_the_guarantee_holds_across_hosts_that_lose_packets(tmp_path, hosts):
    common = {
        "scenario": "speed_wave",
        "overrides": f"'{json.dumps(SCENARIO)}'",
        "realtime": "true",
    }
    with processes(tmp_path) as start:
        recorder = start(
            on(hosts[0], node_command("recorder", out="out", start_timeout=150, **common))
        )
        for part in ("kinematic_plant", "lossy_channel", "network_controller"):
            start(on(hosts[0], node_command(part, **common)))
        for number, host in enumerate(hosts[1:], 1):
            start(on(host, node_command("dmpc_vehicle", vehicle=number, **common)))
        assert recorder.wait(200) == 0, (tmp_path / "nodes.log").read_text()
    result = summary(tmp_path / "out")
    print({name: result[name] for name in ("min_gap", "mean_age", "peak_age", "missed_deadlines")})
    assert result["complete"] and result["min_gap"] >= 1.0
    # The scenario's own links are perfect, so these ages are the firewall's doing.
    assert result["peak_age"] > 1
    rows = trace(tmp_path / "out")
    assert {row["vehicle"] for row in rows if row["age"] == "1" and row["step"] != "0"} == {
        "2",
        "3",
    }
    assert all(
        "counter packets 0 " not in call(f"ip netns exec {host} nft list ruleset") for host in hosts
    )
