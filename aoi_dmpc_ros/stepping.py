"""Lets a program step the loop itself, and command some of the vehicles."""

import math
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from aoi_dmpc_ros.control.shielded import Shielded
from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.report.result import Collector, Result
from aoi_dmpc_ros.scenario.load import load_scenario
from aoi_dmpc_ros.scenario.schema import Scenario
from aoi_dmpc_ros.signals import Array, Command, Forecast, Measurement, Packet, Plan
from aoi_dmpc_ros.simulation.assembly.tube import linear_model
from aoi_dmpc_ros.simulation.assembly.world import believed_bodies
from aoi_dmpc_ros.simulation.loop import Loop, Step
from aoi_dmpc_ros.vehicle.plugged_in import checked, copy_of
from aoi_dmpc_ros.vehicle.remote import Remote

_MOST_UNCOUNTED = 10_000
"""Rows of the trace that may wait to be counted. Most episodes of training never need their result."""


@dataclass(frozen=True)
class Observation:
    """All that a driven vehicle knows at the start of a step: what a plug-in would be given."""

    measurement: Measurement
    forecasts: dict[int, Forecast]
    """By neighbour."""
    packets: dict[int, Packet]
    """The newest from each neighbour that has been heard."""
    status: str
    """The last step's, as in the trace."""
    shield_acted: bool
    """Whether the shield changed the last step's command."""


class Simulation:
    """A run that waits, at each step, for the commands of the ``driven`` vehicles.

    These take the place of those vehicles' controllers, and pass through their shields if they have any.
    """

    def __init__(
        self, scenario: Scenario, driven: Iterable[int] = (), *, keep_steps: bool = True
    ) -> None:
        """Vehicles count from 1. Without ``keep_steps``, the result has only the metrics."""
        self._scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
        self._driven = vehicle_numbers(driven, self._scenario.count)
        self._keep_steps = keep_steps
        self._limits = {n: linear_model(self._scenario, n).inputs for n in self._driven}
        self._bodies = believed_bodies(self._scenario) if self._scenario.vehicles else []
        self._neighbours = {n: self._scenario.neighbours(n) for n in self._driven}
        self._remotes: dict[int, Remote] = {}
        self._running: Loop | None = None
        self._collector: Collector | None = None
        self._uncounted: list[Step] = []

    def reset(self, seed: int | None = None) -> dict[int, Observation]:
        """Start a run, by default with the scenario's seed. Return the observations by vehicle."""
        scenario = self._scenario if seed is None else load_scenario(self._scenario, {"seed": seed})
        self.close()
        self._remotes = {number: Remote() for number in self._driven}
        self._running = Loop(scenario, self._remotes)
        self._collector = Collector(scenario, keep_steps=self._keep_steps)
        self._uncounted = []
        return {number: self._observe(number, None) for number in self._driven}

    def step(
        self, commands: Mapping[int, ArrayLike | Plan] | None = None
    ) -> dict[int, Observation]:
        """Take a step, and return the observations for the next.

        ``commands`` has, for each driven vehicle, an acceleration in m/s^2, a subsystem's inputs,
        or a whole plan. If one is refused, nothing has moved.
        """
        if self.done:
            raise PlatoonError("step: the run has ended; call reset() for another")
        commands = {} if commands is None else commands
        if not isinstance(commands, Mapping) or commands.keys() != self._remotes.keys():
            raise InputError(
                f"step: needs a mapping with a command for each of the vehicles {self._driven}; "
                f"got {reprlib.repr(commands)}"
            )
        for number, remote in self._remotes.items():
            remote.wish = self._plan(number, commands[number])
        try:
            step = self._loop.step()
        except BaseException:  # Some parts have taken the step, and others have not.
            self.close()
            raise
        self._uncounted.append(step)
        if len(self._uncounted) * len(step.commands) >= _MOST_UNCOUNTED:
            self._count()
        return {number: self._observe(number, step.commands[number - 1]) for number in self._driven}

    @property
    def done(self) -> bool:
        """Whether the scenario's duration is over. A collision does not end a run."""
        return self._loop.plant.truth.step >= self._loop.steps

    @property
    def states(self) -> list[Array]:
        """The true state of each vehicle now, from vehicle 1."""
        return [state.copy() for state in self._loop.plant.truth.states]

    @property
    def least_gaps(self) -> Array:
        """Each vehicle's least true gap during the last step, m; NaN with nothing ahead."""
        return self._loop.plant.truth.least_gaps.copy()

    def result(self) -> Result:
        """Return the run so far, also after :meth:`close`."""
        return self._count().result()

    def close(self) -> None:
        """End the run, and with it SUMO and ns-3."""
        if self._running is not None:
            self._running.close()
        self._running = None

    @property
    def _loop(self) -> Loop:
        if self._running is None:
            raise PlatoonError("no run is under way; call reset() first")
        return self._running

    def _count(self) -> Collector:
        """Bring the collector up to date, and return it."""
        if self._collector is None:
            raise PlatoonError("there is no result yet; call reset() first")
        for step in self._uncounted:
            self._collector.add(step)
        self._uncounted = []
        return self._collector

    def _plan(self, number: int, command: ArrayLike | Plan) -> Plan:
        """Cut an acceleration to the limits, and check all else as a plug-in's plan is checked."""
        limits = self._limits[number]
        who = f"step: vehicle {number}"
        if isinstance(command, Plan):
            return checked(command, limits, who)
        try:
            inputs = np.array(command, dtype=float).reshape(1, limits.dimension)
        except (TypeError, ValueError):
            raise InputError(
                f"{who} needs a Plan or {limits.dimension} number(s); got {reprlib.repr(command)}"
            ) from None
        if not self._bodies or not math.isfinite(accel := inputs.item(0)):
            return checked(Plan(inputs), limits, who)
        body = self._bodies[number - 1]
        inputs[0, 0] = min(max(accel, -body.max_brake), body.max_accel)
        return Plan(inputs)

    def _observe(self, number: int, last: Command | None) -> Observation:
        loop = self._loop
        remote = self._remotes[number]
        controller = loop.vehicles[number - 1].controller
        measurement = loop.plant.measurements[number - 1]
        announced = loop.schedule.forecasts.get(number, {})
        forecasts = {name: announced[name] for name in self._neighbours[number]}
        if isinstance(controller, Shielded):
            measurement = controller.observe(measurement, forecasts)
        return Observation(
            measurement=copy_of(measurement),
            forecasts={name: copy_of(one) for name, one in forecasts.items()},
            packets=dict(remote.packets),
            status="ok" if last is None else last.status,
            shield_acted=last is not None and _is_overruled(remote.wish, last),
        )


def _is_overruled(wish: Plan, applied: Command) -> bool:
    """Tell the shield from the plant's limits, which change a command but never its status."""
    return applied.status != wish.status and applied.input.item(0) != wish.inputs.item(0)


def vehicle_numbers(driven: Iterable[int], count: int) -> list[int]:
    """Return the numbers of the driven vehicles, of ``count`` in all, or refuse them."""
    numbers = list(driven) if isinstance(driven, Iterable) else [driven]
    are_known = all(isinstance(number, Integral) and 1 <= number <= count for number in numbers)
    if not are_known or len(set(numbers)) < len(numbers):
        raise InputError(
            f"driven: must list vehicles from 1 to {count}, each once; got {reprlib.repr(driven)}"
        )
    return [int(number) for number in numbers]
