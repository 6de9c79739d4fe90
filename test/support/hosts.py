"""Hosts of a test's own: network namespaces on a bridge that has no route out."""

import itertools
import os
import shutil
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

_RULES = """flush ruleset
table inet radio {{
  chain in {{ type filter hook input priority 0; iifname "eth0" {share} counter drop; }}
}}"""
_NETWORKS = itertools.count()


class NoHosts(Exception):
    """This machine cannot make them."""


def call(line, **options):
    return subprocess.run(
        line.split(), check=True, capture_output=True, text=True, **options
    ).stdout


def lose(host, percent):
    """Let a host lose a share of the IP packets that reach it."""
    share = f"numgen random mod 100 < {percent}" if percent < 100 else ""
    call(f"ip netns exec {host} nft -f -", input=_RULES.format(share=share))


def _delay(switch, number, delay, cleanup):
    """Lead a host's port through vde's wirefilter, which delays both directions."""

    def start(line):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        command = f"ip netns exec {switch} {line}".split()
        process = subprocess.Popen(command, stdin=subprocess.PIPE, **quiet)
        cleanup.callback(process.wait)
        cleanup.callback(process.kill)

    call(f"ip -n {switch} link add name side{number} up type bridge mcast_snooping 0")
    for tap, bridge in ((f"near{number}", f"side{number}"), (f"far{number}", "hub")):
        call(f"ip -n {switch} tuntap add dev {tap} mode tap")
        call(f"ip -n {switch} link set {tap} up master {bridge}")
    call(f"ip -n {switch} link set port{number} master side{number}")
    socket = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), "switch")
    start(f"vde_switch --hub --tap near{number} --sock {socket}")
    deadline = time.monotonic() + 10.0
    while not (socket / "ctl").exists():
        assert time.monotonic() < deadline, "vde_switch has not started"
        time.sleep(0.05)
    start(f"wirefilter -v {socket}:tap://far{number} -d {delay}")


@contextmanager
def network(count, percent_lost, delay=None):
    """Yield the hosts' names. A ``delay`` such as ``20+15``, in ms, applies at each end of a way."""
    tools = ("ip", "nft", "unshare", *(("vde_switch", "wirefilter") if delay else ()))
    if not all(map(shutil.which, tools)):
        raise NoHosts(f"needs {', '.join(tools)}")
    stem = f"aoi{os.getpid()}-{next(_NETWORKS)}"
    switch, *names = (f"{stem}-{number}" for number in range(count + 1))
    with ExitStack() as cleanup:
        try:
            for name in (switch, *names):
                call(f"ip netns add {name}")
                cleanup.callback(call, f"ip netns delete {name}")
        except subprocess.CalledProcessError as error:
            raise NoHosts(f"cannot make network namespaces: {error.stderr}") from None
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
            lose(name, percent_lost)
            if delay:
                _delay(switch, number, delay, cleanup)
        yield names


def on(host, command):
    """Discovery may use the bridge, which leads nowhere. A private /dev/shm rules out a short cut."""
    private = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs none /dev/shm && exec "$@"', "sh"]
    transport = ["ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET", "FASTDDS_BUILTIN_TRANSPORTS=UDPv4"]
    return ["ip", "netns", "exec", host, *private, "env", *transport, *command]
