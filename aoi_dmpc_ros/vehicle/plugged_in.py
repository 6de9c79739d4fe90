"""Stands between a vehicle and a user's controller."""

import math
import reprlib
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
    """Return a plan that its maker can no longer change, and that can be carried out; or blame ``who``."""
    if not isinstance(plan, Plan):
        raise PlatoonError(f"{who} must return a Plan; got {reprlib.repr(plan)}")
    try:
        plan = _detached(plan)
    except (TypeError, ValueError, OverflowError) as error:
        raise PlatoonError(f"{who} must fill its Plan with numbers: {error}") from error
    inputs = plan.inputs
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
    if not all(map(math.isfinite, (plan.drift, *(plan.promised_path or ())))):
        raise PlatoonError(f"{who} must give a finite drift and promised_path")
    return plan


def _detached(plan: Plan) -> Plan:
    """Return a plan with arrays of its own and Python's numbers.

    A controller may write its next plan into the same arrays, while this one is still on the air.
    """
    path = plan.promised_path
    return replace(
        plan,
        inputs=np.array(plan.inputs, float),
        promise=None if plan.promise is None else np.array(plan.promise, float),
        backup=None if plan.backup is None else np.array(plan.backup, float),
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
