"""Vehicles with drag, rolling resistance, a sloping road and weak brakes, integrated with CasADi."""

import math
from collections.abc import Sequence

import casadi as ca
import numpy as np

from aoi_dmpc_ros.dead_time import Inputs
from aoi_dmpc_ros.motion import GRAVITY, Body, Path, State, drive
from aoi_dmpc_ros.signals import Array

_LONGEST_SUBSTEP = 0.01


def _disturbance(grade: Array) -> ca.Function:
    """Return by how much the true acceleration exceeds the actuator's."""
    p, v, a, own = ca.SX.sym("p"), ca.SX.sym("v"), ca.SX.sym("a"), ca.SX.sym("resistances", 3)
    rise = ca.SX(grade[0, 1])
    for (start, before), (end, after) in zip(grade[:-1].tolist(), grade[1:].tolist(), strict=True):
        rise += (after - before) * ca.fmin(ca.fmax((p - start) / (end - start), 0), 1)
    road = GRAVITY * (own[1] + rise) / ca.sqrt(1 + rise**2)
    lost_braking = (own[2] - 1) * ca.fmin(a, 0)
    return ca.Function("disturbance", [p, v, a, own], [lost_braking - own[0] * v**2 - road])


def _mean(disturbance: ca.Function) -> ca.Function:
    """Return the disturbance's mean over a classical Runge-Kutta step of length ``h``."""
    p, v, a, u, h, lag = (ca.SX.sym(name) for name in ("p", "v", "a", "u", "h", "lag"))
    own = ca.SX.sym("resistances", 3)
    mean, speed, net = ca.SX(0), v, ca.SX(0)
    for time, weight in ((0.0, 1 / 6), (h / 2, 1 / 3), (h / 2, 1 / 3), (h, 1 / 6)):
        actuator = ca.if_else(lag > 0, u + (a - u) * ca.exp(-time / ca.fmax(lag, 1e-12)), u)
        position, speed = p + time * speed, v + time * net
        excess = disturbance(position, speed, actuator, own)
        mean, net = mean + weight * excess, actuator + excess
    return ca.Function("mean", [ca.vertcat(p, v, a), u, h, lag, own], [mean])


class Nonlinear:
    """``v' = a - drag v^2 - g (rolling cos(slope) + sin(slope))``, with braking ``a`` weakened.

    Each substep holds the disturbance at its mean, and solves the rest exactly. So the error of
    integration, too, is a disturbance within the bound that the guarantee assumes.
    """

    def __init__(
        self, bodies: Sequence[Body], step: float, resistances: Array, grade: Array
    ) -> None:
        """Take rows of drag, rolling and brake efficiency, and rows of position and grade."""
        self._step = step
        self._substeps = math.ceil(step / _LONGEST_SUBSTEP)
        self._lags, self._resistances = [body.lag for body in bodies], resistances.T
        disturbance = _disturbance(grade)
        self._disturbances = disturbance.map(len(bodies))
        self._means = _mean(disturbance).map(len(bodies))

    def move(self, states: list[State], inputs: list[Inputs]) -> tuple[list[State], list[Path]]:
        """Return the next states, and the paths there from the time 0."""
        now = list(states)
        paths: list[Path] = [[] for _ in now]
        most = max(map(len, inputs))
        # All vehicles are integrated together, so those with fewer inputs get some of no duration.
        padded = [one + [(self._step, 0.0)] * (most + 1 - len(one)) for one in inputs]
        for index in range(most):
            spans = [(one[index][0], one[index + 1][0]) for one in padded]
            self._hold([one[index][1] for one in padded], spans, now, paths)
        return now, paths

    def _hold(
        self,
        commands: list[float],
        spans: list[tuple[float, float]],
        now: list[State],
        paths: list[Path],
    ) -> None:
        """Move ``now`` on and extend ``paths``, each vehicle under one command for its span of time."""
        lengths = [(last - first) / self._substeps for first, last in spans]
        held = ca.DM(commands).T, ca.DM(lengths).T, ca.DM(self._lags).T, ca.DM(self._resistances)
        for substep in range(self._substeps):
            for index, bias in enumerate(self._means(ca.DM(now).T, *held).nonzeros()):
                first, last = spans[index]
                if first == last:
                    continue
                start = first + substep * lengths[index]
                end = first + (substep + 1) * lengths[index]
                if substep + 1 == self._substeps:
                    end = last
                (p, v, a), command = now[index], commands[index] + bias
                path, (p, v, a) = drive((p, v, a + bias), command, self._lags[index], start, end)
                paths[index] += path
                now[index] = p, v, a - bias

    def accelerations(self, states: Array) -> Array:
        """Return the true accelerations in m/s^2: the actuators', less the resistances."""
        excess = self._disturbances(*states.T[:, None], self._resistances)
        return states[:, 2] + np.array(excess.nonzeros())
