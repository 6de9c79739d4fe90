"""The nodes, as separate processes on real DDS."""

import os
import signal
from pathlib import Path

import pytest
from helpers import command, started, summary, trace

pytestmark = pytest.mark.nodes

QUICK = ("paper", "--set", "controller.terminal=braking", "--set", "duration=600")


def test_live_gives_the_trace_of_run(tmp_path):
    outage = "network.outages=[{start: 9, end: 14, success: 0.2}]"
    options = ("paper", "--seed", 7, "--set", outage)
    live = command(tmp_path, "live", *options, "--speed", "max", "--out", "it's a: b")
    assert live.returncode == 0, live.stderr
    assert command(tmp_path, "run", *options, "--out", "run").returncode == 0
    assert len(trace(tmp_path / "run")) == 240
    assert trace(tmp_path / "it's a: b") == trace(tmp_path / "run")
    assert (tmp_path / "it's a: b" / "plot.png").exists()


@pytest.mark.slow
def test_a_long_platoon_gives_the_trace_of_run_too(tmp_path):
    """Its nodes share processes, and have another executor."""
    options = ("long_bursts", "--set", "vehicles.count=14", "--set", "duration=5")
    live = command(tmp_path, "live", *options, "--speed", "max", "--record", "--out", "live")
    assert live.returncode == 0, live.stderr
    assert command(tmp_path, "run", *options, "--out", "run").returncode == 0
    assert len(trace(tmp_path / "run")) == 700
    assert trace(tmp_path / "live") == trace(tmp_path / "run")


@pytest.mark.slow
def test_a_shielded_plug_in_gives_the_trace_of_run_too(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2] / "examples"), prepend=":")
    controller = (
        "controller={kind: 'shielded_control:KeepClear', params: {spare: -4}, shield: true, "
        "range_sensor: true, promised_brake: 3, hear_leader: true}"
    )
    options = ("emergency_stop", "--set", controller, "--set", "vehicles.count=3")
    live = command(tmp_path, "live", *options, "--speed", "max", "--out", "live")
    assert live.returncode == 0, live.stderr
    assert command(tmp_path, "run", *options, "--out", "run").returncode == 0
    assert summary(tmp_path / "run")["limited"] > 0
    assert trace(tmp_path / "live") == trace(tmp_path / "run")


@pytest.mark.slow
def test_a_refused_plan_in_a_long_platoon_shows_no_stack(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]), prepend=os.pathsep)
    keys = ("--set", "vehicles.count=14", "--set", "controller.kind=test_api:TooEager")
    live = command(tmp_path, "live", "speed_wave", *keys)
    assert live.returncode == 1 and "must plan finite inputs" in live.stderr
    assert 'File "' not in live.stderr


def test_a_dead_node_ends_the_run_and_is_named(tmp_path):
    with started(tmp_path, "live", *QUICK) as (process, nodes):
        assert len(nodes) >= 7
        nodes["vehicle_2"].kill()
        output = process.communicate(timeout=60)[0]
    assert process.returncode == 1 and "vehicle_2 died" in output and "Traceback" not in output
    assert len(trace(tmp_path / "out")) >= 15 and not summary(tmp_path / "out")["complete"]
    assert summary(tmp_path / "out")["ended_early"] == "the node vehicle_2 died (killed by SIGKILL)"
    assert not any(node.is_running() for node in nodes.values())


@pytest.mark.slow
def test_a_frozen_node_ends_the_run_and_is_named(tmp_path):
    with started(tmp_path, "live", *QUICK) as (process, nodes):
        nodes["lossy_channel"].suspend()
        process.communicate(timeout=60)
    assert process.returncode == 1
    assert "lossy_channel" in summary(tmp_path / "out")["ended_early"]
    assert not any(node.is_running() for node in nodes.values())


@pytest.mark.slow
def test_no_node_outlives_a_launcher_that_is_killed(tmp_path):
    with started(tmp_path, "live", *QUICK, "--vehicles-per-process", 3) as (process, nodes):
        process.kill()
        process.communicate(timeout=60)  # The nodes hold this pipe open until the last has ended.
    assert len(trace(tmp_path / "out")) >= 15 and len(nodes) == 6


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_every_process_and_keeps_the_rows(tmp_path, number):
    with started(tmp_path, "live", *QUICK) as (process, nodes):
        process.send_signal(number)
        output = process.communicate(timeout=60)[0]
    assert process.returncode == 128 + number and "Traceback" not in output
    assert len(trace(tmp_path / "out")) >= 15
    assert not any(node.is_running() for node in nodes.values())
