"""Vehicles on hosts of their own: network namespaces on a bridge that has no route out."""

import json
import os
import shutil
import subprocess
from contextlib import ExitStack

import pytest
from helpers import summary, trace
from ros_helpers import node_command, processes

pytestmark = [pytest.mark.nodes, pytest.mark.deadlines]

HOSTS = ("roadside", "car1", "car2", "car3")
LOSS = """table inet radio {
  chain in { type filter hook input priority 0; iifname "eth0" numgen random mod 100 < 5 counter drop; }
}"""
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


def call(line, **options):
    return subprocess.run(
        line.split(), check=True, capture_output=True, text=True, **options
    ).stdout


@pytest.fixture
def hosts():
    if not all(map(shutil.which, ("ip", "nft", "unshare"))):
        pytest.skip("needs ip, nft and unshare")
    switch, *names = (f"aoi{os.getpid()}{name}" for name in ("switch", *HOSTS))
    with ExitStack() as cleanup:
        try:
            for name in (switch, *names):
                call(f"ip netns add {name}")
                cleanup.callback(call, f"ip netns delete {name}")
        except subprocess.CalledProcessError as error:
            pytest.skip(f"cannot make network namespaces: {error.stderr}")
        call(f"ip -n {switch} link add name hub up type bridge mcast_snooping 0")
        for number, name in enumerate(names, 1):
            call(
                f"ip -n {switch} link add name port{number} up master hub type veth "
                f"peer name eth0 netns {name}"
            )
            call(f"ip -n {name} address add 10.77.0.{number}/24 dev eth0")
            for device in ("lo", "eth0"):
                call(f"ip -n {name} link set {device} up")
            assert "default" not in call(f"ip -n {name} route")
            call(f"ip netns exec {name} nft -f -", input=LOSS)
        yield names


def on(host, command):
    """Discovery may use the bridge, which leads nowhere. A private /dev/shm rules out a short cut."""
    private = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs none /dev/shm && exec "$@"', "sh"]
    transport = ["ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET", "FASTDDS_BUILTIN_TRANSPORTS=UDPv4"]
    return ["ip", "netns", "exec", host, *private, "env", *transport, *command]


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
