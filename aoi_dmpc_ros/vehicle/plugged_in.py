"""Stands between a vehicle and a user's controller."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.errors import PlatoonError
from aoi_dmpc_ros.signals import Forecast, Measurement, Packet, Plan, PromisedPath

Record = TypeVar("Record", Forecast, Measurement, Packet, Plan)


def copy_of(record: Record) -> Record:
    """Return a copy to change at will, as on the nodes. The original may serve others, or again."""
    values: list[Any] = [
        one.copy() if isinstance(one, np.ndarray) else one for one in vars(record).values()
    ]
    return type(record)(*values)


def _copies(forecasts: Mapping[int, Forecast]) -> dict[int, Forecast]:
    return {name: copy_of(one) for name, one in forecasts.items()}


def checked(plan: Plan, limits: Polytope, who: str) -> Plan:
    """Return a plan with its inputs as an array and its numbers as Python's, or blame ``who``."""
    inputs = np.asarray(plan.inputs, float)
    is_shaped = inputs.ndim == 2 and len(inputs) and inputs.shape[1] == limits.dimension
    if not (
        is_shaped
        and np.isfinite(inputs).all()
        and (limits.rows @ inputs[0] <= limits.bounds + 1e-9).all()
    ):
        raise PlatoonError(
            f"{who} must plan finite inputs of shape (steps, {limits.dimension}), "
            f"the first within its limits; got {inputs.tolist()}"
        )
    path = plan.promised_path
    return replace(
        plan,
        inputs=inputs,
        status=plan.status if isinstance(plan.status, str) else str(plan.status),
        clear=bool(plan.clear),
        promised_path=None if path is None else PromisedPath(*map(float, path)),
        drift=float(plan.drift or 0.0),
        planned_age=None if plan.planned_age is None else int(plan.planned_age),
        breach=None,
    )


class PluggedIn(Controller):
    """Passes each call on, and refuses a plan that the vehicle could not carry out."""

    def __init__(self, controller: Controller, number: int, input_limits: Polytope) -> None:
        self._controller = controller
        self._number = number
        self._limits = input_limits

    def receive(self, packet: Packet) -> None:
        """Pass a packet on."""
        self._controller.receive(copy_of(packet))

    def unsafe_start(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> str | None:
        """Return the controller's own verdict."""
        return self._controller.unsafe_start(copy_of(measurement), _copies(forecasts))

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Return the controller's plan, once it is checked."""
        plan = self._controller.plan(copy_of(measurement), _copies(forecasts))
        who = f"controller.kind: at step {measurement.step}, vehicle {self._number}"
        return checked(plan, self._limits, who)
