"""Provoking a lockstep run by hand, and putting the graph together in other ways."""

import sys
from pathlib import Path

import pytest
from helpers import command, started, summary, trace
from ros_helpers import Probe, node_command, processes
from std_msgs.msg import Float64
from std_srvs.srv import Trigger

from aoi_dmpc_ros import msg, srv

pytestmark = pytest.mark.nodes

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PARTS = ("kinematic_plant", "lossy_channel", "network_controller")


def same_as_run(folder, name, *options):
    live = command(
        folder,
        "live",
        name,
        *options,
        "--speed",
        "max",
        "--vehicles-per-process",
        9,
        "--out",
        "live",
    )
    assert live.returncode == 0, live.stderr
    assert command(folder, "run", name, *options, "--out", "run").returncode == 0
    assert trace(folder / "live") == trace(folder / "run")
    assert summary(folder / "live")["channel_use"] == summary(folder / "run")["channel_use"]
    return trace(folder / "live")


@pytest.mark.parametrize("name", ["two_predecessors", "formation"])
@pytest.mark.slow
def test_general_systems_run_on_the_nodes(tmp_path, name):
    assert same_as_run(tmp_path, name, "--set", "duration=12")[-1]["x2"]


def test_the_road_with_all_its_parts_runs_on_the_nodes(tmp_path):
    keys = [
        "duration=18",
        "manoeuvres=[{at: 1, join: 5}, {at: 4, leave: 3}]",
        "network.outages=[{stretch: [100, 140], success: 0.5, announced: true}]",
        "network.horizon=30",
        "network.delay=0.1",
        "sensors={position: 0.05, range: 0.1, delay: 0.1, max_range: 100}",
        "controller.promised_brake=3",
        "leader.notice=0.5",
        "controller.range_sensor=true",
    ]
    rows = same_as_run(
        tmp_path, "join_and_leave", *(word for key in keys for word in ("--set", key))
    )
    assert [row["predecessor"] for row in rows[-6:]] == ["", "1", "", "2", "6", "4"]


@pytest.mark.slow
def test_plugins_and_their_link_weights_run_on_the_nodes(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLES), prepend=":")
    keys = [
        "controller.kind=own_control:Follow",
        "network.scheduler=own_control:Neediest",
        "network.senders_per_slot=2",
    ]
    assert same_as_run(
        tmp_path, "speed_wave", "--set", "duration=8", *(w for key in keys for w in ("--set", key))
    )


def test_a_person_provokes_the_platoon(tmp_path):
    keys = [
        "--set",
        "vehicles.count=3",
        "--set",
        "duration=1e4",
        "--set",
        "network={senders_per_slot: 1, horizon: 2}",
    ]
    options = ("live", "speed_wave", *keys, "--speed", "max", "--vehicles-per-process", 3)
    with started(tmp_path, *options), Probe() as probe:
        truths = probe.listen(msg.PlantState, "truth")

        def advance(steps):
            probe.call(Trigger, "resume")
            start = len(truths)
            probe.until(lambda: len(truths) >= start + steps)
            step = int(probe.call(Trigger, "pause").message.split()[-1])
            probe.until(lambda: truths[-1].step == step)
            return step

        step = advance(1)
        for more in (1, 2):
            assert probe.call(Trigger, "step").message == f"paused at step {step + more}"
            probe.until(lambda more=more: truths[-1].step == step + more)
        assert probe.call(Trigger, "pause").message == f"paused at step {step + 2}"

        probe.publisher(Float64, "vehicle_1/target_speed").publish(Float64(data=15.0))
        probe.publisher(msg.LinkWeights, "vehicle_3/link_weights").publish(
            msg.LinkWeights(senders=[2], weights=[9.0])
        )
        advance(200)
        assert truths[-1].vehicles[0].state[1] == pytest.approx(15.0, abs=0.1)
        second, third = (sum(t.vehicles[i].applied.age for t in truths[-50:]) for i in (1, 2))
        assert third < 0.7 * second

        assert not probe.call(srv.StartOutage, "start_outage", duration=-1.0).success
        assert probe.call(srv.StartOutage, "start_outage", duration=3.0).success
        advance(60)
        assert max(truth.vehicles[1].applied.age for truth in truths) > 30
        assert min(vehicle.least_gap for truth in truths for vehicle in truth.vehicles[1:]) >= 1.0


def test_a_plant_that_imports_only_the_messages(tmp_path):
    with processes(tmp_path) as start:
        plant = start([sys.executable, EXAMPLES / "own_plant.py"])
        options = ("--without", "kinematic_plant", "--vehicles-per-process", 3)
        assert command(tmp_path, "live", "paper", *options, "--out", "live").returncode == 0
        assert plant.wait(30) == 0
    assert command(tmp_path, "run", "paper", "--out", "run").returncode == 0
    theirs, ours = (
        [float(row["position"]) for row in trace(tmp_path / name)] for name in ("live", "run")
    )
    assert theirs == pytest.approx(ours, abs=1e-6)


@pytest.mark.slow
def test_two_platoons_started_part_by_part_in_their_own_namespaces(tmp_path):
    with processes(tmp_path) as start:
        nodes = []
        for seed, name in enumerate(("east", "west")):
            common = {
                "namespace": f"/{name}",
                "scenario": "paper_tuned",
                "overrides": f"'seed: {seed}'",
                "speed": 0,
            }
            nodes += [start(node_command(part, **common)) for part in PARTS]
            nodes += [
                start(node_command("dmpc_vehicle", count=3, **common)),
                start(node_command("recorder", out=name, **common)),
            ]
        assert [node.wait(200) for node in nodes] == [0] * 10, (tmp_path / "nodes.log").read_text()
    for seed, name in enumerate(("east", "west")):
        assert (
            command(tmp_path, "run", "paper_tuned", "--seed", seed, "--out", seed).returncode == 0
        )
        assert trace(tmp_path / name) == trace(tmp_path / str(seed))


def test_nodes_with_different_scenarios_refuse_to_start(tmp_path):
    with processes(tmp_path) as start:
        recorder = start(node_command("recorder", scenario="paper_tuned", out="out"))
        channel = start(
            node_command("lossy_channel", scenario="paper_tuned", overrides="'seed: 1'")
        )
        assert (channel.wait(100), recorder.wait(100)) == (2, 2)
    assert (
        "lossy_channel was given a different scenario" in summary(tmp_path / "out")["ended_early"]
    )
