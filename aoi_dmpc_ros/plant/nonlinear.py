"""Vehicles with drag, rolling resistance, a sloping road and weak brakes, integrated with CasADi."""

import math
from collections.abc import Sequence

import casadi as ca
import numpy as np

from aoi_dmpc_ros.motion import GRAVITY, Body, State
from aoi_dmpc_ros.plant.dynamics import LeastDistance
from aoi_dmpc_ros.signals import Array

_LONGEST_SUBSTEP = 0.01


class Nonlinear:
    """``v' = a - drag v^2 - g (rolling cos(slope) + sin(slope))``, with braking ``a`` weakened.

    The actuator is solved exactly and the rest by Runge-Kutta steps of at most 10 ms, at which
    the gaps are checked too.
    """

    def __init__(
        self, bodies: Sequence[Body], step: float, resistances: Array, grade: Array
    ) -> None:
        """Take rows of drag, rolling and brake efficiency, and rows of position and grade."""
        self._lags, self._resistances = np.array([body.lag for body in bodies]), resistances.T
        p, v, a, u, lag, t = (ca.SX.sym(name) for name in ("p", "v", "a", "u", "lag", "t"))
        own = ca.SX.sym("resistances", 3)
        rise = ca.SX(grade[0, 1])
        for (start, before), (end, after) in zip(
            grade[:-1].tolist(), grade[1:].tolist(), strict=True
        ):
            rise += (after - before) * ca.fmin(ca.fmax((p - start) / (end - start), 0), 1)
        road = GRAVITY * (own[1] + rise) / ca.sqrt(1 + rise**2)
        net = ca.fmax(a, own[2] * a) - own[0] * v**2 - road
        self._net = ca.Function("net", [p, v, a, own], [net])
        actuator = ca.Function(
            "actuator",
            [a, u, lag, t],
            [ca.if_else(lag > 0, u + (a - u) * ca.exp(-t / ca.fmax(lag, 1e-12)), u)],
        )

        count = math.ceil(step / _LONGEST_SUBSTEP)
        h, position, speed, positions = step / count, p, v, [p]
        for n in range(count):
            first, middle, last = (actuator(a, u, lag, (n + part) * h) for part in (0.0, 0.5, 1.0))
            k1 = self._net(position, speed, first, own)
            k2 = self._net(position + h / 2 * speed, speed + h / 2 * k1, middle, own)
            k3 = self._net(
                position + h / 2 * speed + h * h / 4 * k1, speed + h / 2 * k2, middle, own
            )
            k4 = self._net(position + h * speed + h * h / 2 * k2, speed + h * k3, last, own)
            gain = h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
            rolling = h * speed + h * h / 6 * (k1 + k2 + k3)
            stopping = h * speed**2 / ca.fmax(-2 * gain, 1e-300)
            position += ca.if_else(speed + gain < 0, stopping, ca.fmax(rolling, 0))
            speed = ca.fmax(speed + gain, 0)
            positions.append(position)
        outputs = [ca.vertcat(position, speed, actuator(a, u, lag, step)), ca.vertcat(*positions)]
        self._move = ca.Function("move", [ca.vertcat(p, v, a), u, lag, own], outputs).map(
            len(bodies)
        )

    def move(
        self, states: Sequence[State], commands: Sequence[float]
    ) -> tuple[list[State], LeastDistance]:
        """Return the next states, and how close vehicles came on the way."""
        after, way = self._move(
            np.array(states).T, np.array([commands]), self._lags[None], self._resistances
        )
        positions = way.full()
        return (
            [(p, v, a) for p, v, a in after.full().T.tolist()],
            lambda front, rear: float((positions[:, front] - positions[:, rear]).min()),
        )

    def acceleration(self, index: int, state: State) -> float:
        """Return the actuator's, less the resistances."""
        return float(self._net(*state, self._resistances[:, index]))
