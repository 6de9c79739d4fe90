"""Against the wall clock, with processes that die or freeze and packets that are wrong.

A busy machine only adds missed deadlines, which the guarantee covers.
"""

import copy
import math
import signal

import pytest
from helpers import started, summary, trace
from ros_helpers import Probe, processes
from std_msgs.msg import Float64

from aoi_dmpc_ros import msg

pytestmark = [pytest.mark.nodes, pytest.mark.deadlines]

KEYS = [
    "vehicles={count: 3, lag: 0.3, length: 4, max_accel: 4, max_brake: 9, speed: 12, gap: 5}",
    "duration=1e4",
    "leader={}",
]
LIVE = ("live", "speed_wave", "--realtime", *(word for key in KEYS for word in ("--set", key)))


def finish(process, folder, others=()):
    process.send_signal(signal.SIGINT)
    output = process.communicate(timeout=60)[0]
    assert process.returncode == 130 and "Traceback" not in output
    assert summary(folder / "out")["min_gap"] >= 1.0
    assert [other.wait(30) for other in others] == [0] * len(others)
    return output


def driving(truths):
    """Return whether every follower has just used fresh data, and moves."""
    vehicles = truths[-1].vehicles[1:] if truths else []
    return vehicles and all(
        v.applied.age == 1 and v.applied.status != "missed" and v.state[1] > 1 for v in vehicles
    )


@pytest.mark.parametrize(("fault", "gentle"), [("kill", "3.0"), ("suspend", "null")])
@pytest.mark.slow
def test_a_controller_fails_just_before_the_leader_brakes_and_then_rejoins(tmp_path, fault, gentle):
    promises = ("--set", f"controller.promised_brake={gentle}", "--set", "vehicles.gap=9")
    events = "leader.events=[{at: 2.5, accel: -9}, {at: 5, accel: 2}, {at: 9, accel: 0}]"
    with (
        Probe() as probe,
        started(tmp_path, *LIVE, *promises, "--set", events, rows=60) as (process, nodes),
        processes(tmp_path) as start,
    ):
        line = nodes["vehicle_2"].cmdline()
        getattr(nodes["vehicle_2"], fault)()
        truths = probe.listen(msg.PlantState, "truth")
        probe.until(
            lambda: (
                truths
                and truths[-1].step > 55
                and not any(v.state[1] for v in truths[-1].vehicles[1:])
            )
        )
        restarted = [start(line)] if fault == "kill" else nodes["vehicle_2"].resume() or []
        probe.until(lambda: driving(truths))
        output = finish(process, tmp_path, restarted)
    missed = [row for row in trace(tmp_path / "out") if row["status"] == "missed"]
    assert (
        len(missed) == summary(tmp_path / "out")["missed_deadlines"] > 10
        and "missed deadlines" in output
    )
    commands = {float(row["command"]) for row in missed}
    assert (min(commands), max(commands)) == (-9.0, -9.0 if gentle == "null" else -3.0)
    assert any(row["promise"] for row in trace(tmp_path / "out")) == (gentle != "null")


@pytest.mark.parametrize("name", ["network_controller", "lossy_channel"])
@pytest.mark.slow
def test_the_run_outlives_a_part_of_the_radio_and_recovers(tmp_path, name):
    with (
        Probe() as probe,
        started(tmp_path, *LIVE) as (process, nodes),
        processes(tmp_path) as start,
    ):
        line = nodes[name].cmdline()
        nodes[name].kill()
        truths = probe.listen(msg.PlantState, "truth")
        probe.until(lambda: truths and truths[-1].vehicles[1].applied.age > 20)
        restarted = start(line)
        probe.until(lambda: driving(truths))
        assert f"{name} died" in finish(process, tmp_path, [restarted])


def spoil(packet, **fields):
    spoilt = copy.deepcopy(packet)
    for name, value in fields.items():
        setattr(spoilt, name, value)
    return spoilt


def test_bad_packets_are_dropped_and_counted(tmp_path):
    with Probe() as probe, started(tmp_path, *LIVE, rows=60) as (process, nodes):
        statuses, truths = (
            probe.listen(msg.NodeStatus, "status"),
            probe.listen(msg.PlantState, "truth"),
        )
        honest = probe.listen(msg.Packet, "vehicle_2/received")
        radio, antenna = (
            probe.publisher(msg.Packet, f"vehicle_{n}") for n in ("2/received", "1/broadcast")
        )
        probe.publisher(Float64, "vehicle_1/target_speed").publish(Float64(data=5.0))
        probe.until(lambda: len(honest) > 15)

        def dropped(node):
            return max((status.dropped for status in statuses if status.node == node), default=0)

        # Believed, any of these but the first two would put the leader a kilometre further on.
        last = honest[-1]
        far = spoil(last, state=[last.state[0] + 1000.0, 12.0, 0.0], step=last.step + 1)
        bad = [
            last,
            honest[-3],
            spoil(far, step=0),
            spoil(far, run_id=last.run_id + 1),
            spoil(far, step=last.step + 10_000),
            spoil(far, sender=3),
            spoil(far, plan=[math.nan] * far.plan_steps),
            spoil(far, state=[math.inf, 0.0, 0.0]),
            spoil(far, state=[1000.0]),
            spoil(far, plan_steps=7),
            spoil(far, plan=[], plan_steps=0),
        ]
        before = dropped("vehicle_2"), dropped("lossy_channel")
        for packet in bad:
            radio.publish(packet)
        for packet in bad[2:6]:
            antenna.publish(packet)
        probe.until(
            lambda: (
                dropped("vehicle_2") >= before[0] + len(bad)
                and dropped("lossy_channel") >= before[1] + 4
            )
        )
        seen = len(truths)
        probe.until(lambda: len(truths) > seen + 15 and driving(truths))
        assert "died" not in finish(process, tmp_path)
    assert summary(tmp_path / "out")["dropped_packets"] >= len(bad) + 4
    assert not any(node.is_running() for node in nodes.values())
