"""A node whose parameters hold its own settings and the keys of its scenario."""

import sys
from array import array
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter

from aoi_dmpc_ros.errors import InputError
from aoi_dmpc_ros.launching import parameters
from aoi_dmpc_ros.launching.executables import COMMON, settings
from aoi_dmpc_ros.scenario.keys import plain_keys, plain_values
from aoi_dmpc_ros.scenario.load import load_scenario, parse_mapping
from aoi_dmpc_ros.scenario.schema import Scenario


def _descriptor(meaning: str, *, read_only: bool = True) -> ParameterDescriptor:
    return ParameterDescriptor(description=meaning, read_only=read_only, dynamic_typing=True)


def _fits_a_parameter(value: Any) -> bool:
    """Return whether ROS has a type for a value. It has none for a matrix or a mapping."""
    entries = value if isinstance(value, list) else [value]
    return bool(entries) and not any(isinstance(entry, list | dict) for entry in entries)


class ConfiguredNode(Node):  # type: ignore[misc]
    """Only ``speed`` can change once the node has started."""

    def __init__(
        self, executable: str, like: "ConfiguredNode | None" = None, **options: Any
    ) -> None:
        """Read the parameters, or share those of the node ``like``, which is in this process."""
        super().__init__(executable, **options)
        self.executable = executable
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.settings: dict[str, Any] = dict(like.settings) if like else self._declare_settings()
        self.scenario: Scenario = like.scenario if like else self._declare_scenario()
        self.realtime: bool = self.settings["realtime"]
        self.period = self._period_at(self.settings["speed"])
        """Wall-clock seconds per step; 0 is no limit."""
        self.failures: list[Exception] = like.failures if like else []
        """What the callbacks of this process have raised."""
        self.add_on_set_parameters_callback(self._on_set)

    def create_timer(self, period: float, callback: Any, **options: Any) -> Any:
        """Return a timer that runs under ``use_sim_time`` too, where ``/clock`` may wait for us."""
        options = {"clock": self._steady, **options}
        return super().create_timer(period, lambda: self.attempt(callback), **options)

    def attempt(self, callback: Any, *arguments: Any) -> None:
        """Call back, and keep an error for ``main`` to raise. An executor may log it with its stack."""
        try:
            callback(*arguments)
        except Exception as error:
            self.failures.append(error)

    def change_period(self, period: float) -> None:
        """Act on a new ``speed``, or refuse it."""
        raise InputError("parameter speed: only the node kinematic_plant can change it")

    def _declare_settings(self) -> dict[str, Any]:
        values = {}
        for name, setting in settings(self.executable).items():
            descriptor = _descriptor(setting.meaning, read_only=name != "speed")
            given = self.declare_parameter(name, setting.default, descriptor).value
            values[name] = parameters.checked(name, setting, given)
        return values

    def _given_keys(self) -> dict[str, Any]:
        """Return the scenario's keys among the parameters, those for the run's other nodes too."""
        blocks, warnings = parameters.require_ours(
            parameters.blocks_in(sys.argv), self.get_namespace(), [self.get_name()]
        )
        for warning in warnings:
            self.get_logger().warning(warning)
        own = {
            name: given.value.tolist() if isinstance(given.value, array) else given.value
            for name, given in self._parameter_overrides.items()
        }
        return parameters.scenario_keys(parameters.merged(blocks) | own)

    def _declare_scenario(self) -> Scenario:
        keys = {} if self.settings["prepared"] else self._given_keys()
        overrides = keys | parse_mapping(self.settings["overrides"])
        scenario = load_scenario(self.settings["scenario"], overrides)
        shown = [
            (key, value, _descriptor(plain_keys()[key].description or ""))
            for key, value in plain_values(scenario).items()
            if _fits_a_parameter(value)
        ]
        self.declare_parameters("", shown, ignore_override=True)
        return scenario

    def _period_at(self, speed: float) -> float:
        if not 0.0 <= speed < 1e6 or (self.realtime and not speed):
            raise InputError("parameter speed: must not be negative, nor 0 with realtime")
        return self.scenario.step / speed if speed else 0.0

    def _on_set(self, changes: list[Parameter]) -> SetParametersResult:
        try:
            for change in changes:
                if change.name == "speed":
                    speed = float(parameters.checked("speed", COMMON["speed"], change.value))
                    self.change_period(self._period_at(speed))
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)
