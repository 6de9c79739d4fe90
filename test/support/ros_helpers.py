"""Nodes started one by one, and a node of the test's own on the same graph."""

import subprocess
import sys
from contextlib import contextmanager

import rclpy
from helpers import wait_for
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile

LATCHED = QoSProfile(depth=64, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_MAIN = "import sys; from aoi_dmpc_ros.nodes.main import main; sys.exit(main(sys.argv.pop(1)))"


@contextmanager
def processes(folder):
    """Yield a function that starts a command; whatever still runs at the end is killed."""
    started = []

    def start(command):
        with open(folder / "nodes.log", "a") as log:
            started.append(
                subprocess.Popen(list(map(str, command)), cwd=folder, stdout=log, stderr=log)
            )
        return started[-1]

    try:
        yield start
    finally:
        for process in started:
            process.kill()
            process.wait()


def node_command(executable, namespace="/", **parameters):
    is_on_board = executable.startswith(("onboard", "stand_in"))
    settings = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
    return [
        sys.executable,
        "-c",
        _MAIN.replace("nodes.main", "nodes.onboard.main") if is_on_board else _MAIN,
        executable,
        "--ros-args",
        "-r",
        f"__ns:={namespace}",
        *settings,
    ]


class Probe:
    """A user at the command line: listens, publishes and calls."""

    def __enter__(self):
        self._context = rclpy.Context()
        rclpy.init(context=self._context)
        self.node = rclpy.create_node("probe", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        return self

    def __exit__(self, *_):
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()

    def until(self, condition):
        def ready():
            for _ in range(20):
                self._executor.spin_once(timeout_sec=0.0)
            return condition()

        wait_for(ready)

    def listen(self, kind, topic):
        heard = []
        self.node.create_subscription(kind, topic, heard.append, LATCHED)
        return heard

    def publisher(self, kind, topic):
        publisher = self.node.create_publisher(kind, topic, LATCHED)
        self.until(publisher.get_subscription_count)
        return publisher

    def call(self, kind, service, **fields):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready)
        future = client.call_async(kind.Request(**fields))
        self.until(future.done)
        return future.result()
