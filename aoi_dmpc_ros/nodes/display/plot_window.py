"""Opens a window with rqt_plot's charts of ``Float64`` topics, one chart for each unit.

rqt_plot has one axis for all its curves, and drops a topic that does not exist yet. So this waits
for the topics, and then stacks one of its charts for the gaps on one for the ages.
"""

import signal
import sys
import threading
import time
from typing import Any

from aoi_dmpc_ros.errors import BAD_INPUT, PlatoonError
from aoi_dmpc_ros.process import run_main
from aoi_dmpc_ros.views.viewers import charts

_USAGE = """usage: plot_window TOPIC... [--ros-args ...]

Plots std_msgs/Float64 topics, such as vehicle_2/gap and vehicle_2/age, with rqt_plot."""
_PATIENCE = 120.0
_SECONDS_SHOWN = 20.0
_WIDTH, _HEIGHT = 1000, 800
_SIGNAL_CHECK_MS = 200


def _await(node: Any, topics: list[str]) -> None:
    give_up = time.monotonic() + _PATIENCE
    while missing := [topic for topic in topics if not node.count_publishers(topic)]:
        if time.monotonic() > give_up:
            raise PlatoonError(f"gave up waiting for the topic {missing[0]}")
        time.sleep(0.1)


def _chart(node: Any, topics: list[str]) -> Any:
    from rqt_plot.data_plot import DataPlot
    from rqt_plot.plot_widget import PlotWidget

    chart = PlotWidget(node, initial_topics=[f"{topic}/data" for topic in topics])
    curves = DataPlot(chart)
    curves.set_autoscale(x=False, y=DataPlot.SCALE_EXTEND | DataPlot.SCALE_VISIBLE)
    chart.switch_data_plot_widget(curves)
    curves.set_xlim([0.0, _SECONDS_SHOWN])  # Last, since drawing an empty chart resets it to 1 s.
    return chart


def _show(node: Any, topics: list[str]) -> int:
    """Show the window until it is closed, or a signal ends the program."""
    from python_qt_binding.QtCore import QTimer
    from python_qt_binding.QtWidgets import QApplication, QLabel, QVBoxLayout, QWidget
    from rclpy.executors import SingleThreadedExecutor

    application = QApplication(["rqt_plot"])
    window = QWidget()
    column = QVBoxLayout(window)
    for title, group in charts(topics).items():
        column.addWidget(QLabel(f"<b>{title}</b>, over seconds of wall-clock time"))
        column.addWidget(_chart(node, group), stretch=1)
    window.setWindowTitle(f"rqt_plot: {node.get_namespace()}")
    window.resize(_WIDTH, _HEIGHT)
    window.show()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.quit())
    timer = QTimer(window)  # Python handles a signal only when Qt calls some Python code.
    timer.timeout.connect(lambda: None)
    timer.start(_SIGNAL_CHECK_MS)
    executor = SingleThreadedExecutor()
    closed = threading.Event()
    executor.add_node(node)

    def receive() -> None:
        while not closed.is_set():
            executor.spin_once(timeout_sec=0.1)

    receiver = threading.Thread(target=receive, daemon=True)
    receiver.start()
    try:
        return int(application.exec())
    finally:
        closed.set()
        receiver.join()
        executor.shutdown()


def _open() -> int:
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    names = rclpy.utilities.remove_ros_args(sys.argv)[1:]
    if not names or {"-h", "--help"} & set(names):
        print(_USAGE)
        return 0 if names else BAD_INPUT
    try:
        import rqt_plot.plot_widget  # noqa: F401
    except ImportError as error:
        raise PlatoonError(f"needs rqt_plot: {error}") from None
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = rclpy.create_node("plot_window", start_parameter_services=False)
        topics = [*map(node.resolve_topic_name, names)]
        _await(node, topics)
        return _show(node, topics)
    finally:
        rclpy.try_shutdown()


def main() -> int:
    """Plot the topics that the command line names."""
    return run_main("plot_window", _open)
