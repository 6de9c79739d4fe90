"""Stands between a vehicle and a user's controller."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from aoi_dmpc_ros.control import plugin
from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.errors import PlatoonError
from aoi_dmpc_ros.scenario.plugins import load_plugin
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan
from aoi_dmpc_ros.simulation.assembly.tube import linear_model

Public = TypeVar("Public", Forecast, plugin.Measurement, plugin.Packet)


def has_plugin(scenario: Scenario, number: int) -> bool:
    """Return whether a user's controller drives this vehicle; it drives all that have neighbours."""
    return ":" in scenario.kind(number) and bool(scenario.neighbours(number))


def _own(kind: type[Public], record: Forecast | Measurement | Packet) -> Public:
    """Return a copy to change at will, as on the nodes. The original may serve others, or again."""
    values = [getattr(record, one.name) for one in fields(kind)]
    copies: list[Any] = [one.copy() if isinstance(one, np.ndarray) else one for one in values]
    return kind(*copies)


def _known(
    measurement: Measurement, forecasts: Mapping[int, Forecast]
) -> tuple[plugin.Measurement, dict[int, Forecast]]:
    copies = {name: _own(Forecast, one) for name, one in forecasts.items()}
    return _own(plugin.Measurement, measurement), copies


class PluggedIn(Controller):
    """Passes each call on, and refuses a plan that the vehicle could not carry out."""

    def __init__(self, scenario: Scenario, number: int) -> None:
        self._number, self._limits = number, linear_model(scenario, number).inputs
        kind: Any = load_plugin("controller.kind", scenario.kind(number), plugin.Controller)
        self._controller: plugin.Controller = kind(scenario, number)

    def receive(self, packet: Packet) -> None:
        """Pass a packet on."""
        self._controller.receive(_own(plugin.Packet, packet))

    def unsafe_start(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> str | None:
        """Return the controller's own verdict."""
        return self._controller.unsafe_start(*_known(measurement, forecasts))

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the controller's plan, with its inputs as an array."""
        plan = self._controller.plan(*_known(measurement, forecasts))
        inputs, limits = np.asarray(plan.inputs, float), self._limits
        shaped = inputs.ndim == 2 and len(inputs) and inputs.shape[1] == limits.dimension
        if not (
            shaped
            and np.isfinite(inputs).all()
            and (limits.rows @ inputs[0] <= limits.bounds + 1e-9).all()
        ):
            raise PlatoonError(
                f"controller.kind: at step {measurement.step}, vehicle {self._number} must plan "
                f"finite inputs of shape (steps, {limits.dimension}), the first within its limits; "
                f"got {inputs.tolist()}"
            )
        status = plan.status if isinstance(plan.status, str) else str(plan.status)
        return Plan(
            inputs, plan.promise, status, plan.link_weights, bool(plan.clear), plan.backup,
            plan.promised_path, float(plan.drift or 0.0),
        )  # fmt: skip
