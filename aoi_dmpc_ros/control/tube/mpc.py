"""The paper's robust distributed MPC, for one linear subsystem with any neighbours."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from aoi_dmpc_ros.control.age_rule import AgeRule
from aoi_dmpc_ros.control.interface import Controller
from aoi_dmpc_ros.control.qp import Solver, solve_daqp
from aoi_dmpc_ros.control.tube.deviations import Deviations
from aoi_dmpc_ros.control.tube.neighbour import Neighbour
from aoi_dmpc_ros.control.tube.prediction import Prediction
from aoi_dmpc_ros.control.tube.promise import Promise
from aoi_dmpc_ros.control.tube.robust import Policy, RobustProblem
from aoi_dmpc_ros.control.tube.solver.cutting_planes import CutSolver
from aoi_dmpc_ros.control.tube.structure import Ages, kept_structures
from aoi_dmpc_ros.signals import Array, Forecast, Measurement, Packet, Plan


@dataclass(slots=True)
class _Solved:
    """A verified policy, with the nominal inputs of each neighbour that it was built on."""

    step: int
    policy: Policy
    expected: dict[int, Array]
    """By neighbour, shape (past + H, m_j): the inputs from which ``delta`` is measured."""


class TubeMpc(Controller):
    """Solves (19) at every step for the control law (14), ``u = v + K delta``.

    The inputs stay within the subsystem's own earlier promises, and the states within their
    limits, whatever the neighbours do within theirs. While forecasts hold, Theorem 5 keeps the
    problem feasible and Theorem 7 gives practical stability.

    With no verified solution it tries the ``recovery`` problem. Failing that too, a subsystem
    that ``brakes`` applies the lowest input it has promised, which is safe; any other goes on
    with its last policy, and the guarantee is void. ``width``, in the input's unit, widens each
    promise beyond what the policy needs.
    """

    def __init__(
        self,
        prediction: Prediction,
        initial_states: Mapping[int, Array],
        rule: AgeRule,
        solver: Solver,
        *,
        recovery: Prediction | None = None,
        brakes: bool = False,
        width: float = 0.0,
    ) -> None:
        problem = prediction.problem
        self.prediction = prediction
        self._recovery = recovery
        self._brakes = brakes
        self._rule = rule
        predictions = [prediction, recovery] if recovery else [prediction]
        self._structures = {one: kept_structures(one, rule.bound) for one in predictions}
        self._solvers = {one: CutSolver(solver, one, rule.bound) for one in predictions}
        self._inputs = problem.own.inputs
        self._horizon = prediction.horizon
        self._neighbours = {
            name: Neighbour(model, initial_states[name])
            for name, model in problem.neighbours.items()
        }
        self._widening = prediction.input_margins + width * np.abs(self._inputs.rows).sum(axis=1)
        self._promise = Promise(self._inputs, self._horizon)
        self._last_plan = np.zeros((self._horizon, self._inputs.dimension))
        self._solved: _Solved | None = None
        self._heard: list[Packet] = []

    def receive(self, packet: Packet) -> None:
        """Take a neighbour's packet."""
        self._neighbours[packet.sender].receive(packet)
        if self._solved is not None and packet.step < self._solved.step + self._horizon:
            self._heard.append(packet)

    def plan(self, measurement: Measurement, forecasts: Mapping[int, Forecast]) -> Plan:
        """Solve this step's problem, and bind later steps to the promise that follows."""
        self._promise.catch_up(measurement.step)
        for prediction, status in ((self.prediction, "ok"), (self._recovery, "recovery")):
            if prediction is not None:
                problem, expected = self.problem(prediction, measurement, forecasts)
                policy = self._solvers[prediction].solve(problem)
                if policy is not None:
                    return self._adopt(_Solved(measurement.step, policy, expected), status)
        if self._brakes:
            self._last_plan = -self._promise.bounds[:, self._inputs.dimension :]
            return self._promised(self._promise.bounds, "fallback")
        self._last_plan = self._rest_of_last_policy(measurement.step)
        return self._promised(self._promise.bounds, "unguaranteed")

    def unsafe_start(
        self, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> str | None:
        """Return the constraint that is broken at step 0, or that no policy can keep."""
        prediction = self._recovery or self.prediction
        limits = self.prediction.problem.constraints
        excess = limits.rows @ self._stacked_state(measurement) - limits.bounds
        if (excess > 1e-9).any():
            return f"it starts outside {limits.names[excess.argmax()]}, by {excess.max():.4g}"
        problem = self.problem(prediction, measurement, forecasts)[0]
        solver = CutSolver(solve_daqp, prediction, self._rule.bound)
        if solver.solve(problem) is not None:
            return None
        suspects = list(dict.fromkeys(prediction.names[prediction.input_rows :]))
        guilty = []
        for name in suspects:
            lifted = np.where(np.array(prediction.names) == name, np.inf, problem.bounds)
            if solver.solve(replace(problem, bounds=lifted)) is not None:
                guilty.append(name)
        reason = f"no input keeps {' and '.join(guilty or suspects)}"
        causes = ["its neighbours"] if self._neighbours else []
        if len(prediction.problem.unknowns) > len(self._neighbours):
            causes.append("the disturbance")
        return f"{reason} against all that {' and '.join(causes)} may do" if causes else reason

    def _stacked_state(self, measurement: Measurement) -> Array:
        problem = self.prediction.problem
        others = [neighbour.state(measurement.step) for neighbour in self._neighbours.values()]
        return np.concatenate([measurement.state[: len(problem.own.A)], *others]) - problem.target

    def problem(
        self, prediction: Prediction, measurement: Measurement, forecasts: Mapping[int, Forecast]
    ) -> tuple[RobustProblem, dict[int, Array]]:
        """Build the problem (19) from the newest packets and the age forecasts.

        Return it and, by neighbour, the nominal inputs from which ``delta`` is measured. The
        forecasts enter through :func:`feedback_structure` alone.
        """
        step = measurement.step
        horizon = self._horizon
        data = [prediction.centre.dot(self._stacked_state(measurement))]
        expected: dict[int, Array] = {}
        # For each of the problem's unknowns: its room at each step, and the ages of what is known.
        inputs: list[tuple[Array, list[int]]] = []
        noises = []
        if (noise := prediction.problem.own.disturbance) is not None:
            noises.append((np.tile(noise.values.bounds, (horizon, 1)), [1] * (horizon - 1)))
        for name, neighbour in self._neighbours.items():
            nominal, room = neighbour.inputs(step + horizon)
            ages = self._rule.ages(forecasts[name], horizon - 1).tolist()
            data.append(nominal[-horizon:])
            expected[name] = nominal[-horizon - self._rule.bound :]
            inputs.append((room, ages))
            if (noise := neighbour.model.disturbance) is not None:
                # A packet holds the input of its step, but that step's noise shows only in the next.
                room = np.tile(noise.values.bounds, (step - neighbour.measured_step + horizon, 1))
                noises.append((room, [age + 1 for age in ages]))
        values = np.concatenate([*data, self._last_plan[0]], axis=None)
        return self._robust_problem(prediction, values, inputs + noises), expected

    def _robust_problem(
        self, prediction: Prediction, data: Array, unknowns: list[tuple[Array, list[int]]]
    ) -> RobustProblem:
        """Return (19) for the ``data`` of :class:`Prediction`, and each unknown's room and ages."""
        bounds = prediction.bounds - prediction.from_data.dot(data)
        bounds[: prediction.input_rows] += self._promise.bounds.ravel()
        parts = []
        all_ages = []
        for index, (room, ages) in enumerate(unknowns):
            possible = prediction.problem.unknowns[index].values
            past = len(room) - self._horizon
            old = max(past - self._rule.bound, 0)
            if old:
                # Feedback on all of a long outage would grow the problem without bound.
                effect = prediction.effects(index, past)[:, : old * possible.dimension]
                bounds -= Deviations([(possible, room[:old])]).support(effect)
            parts.append((possible, room[old:]))
            all_ages.append(Ages(past - old, tuple(ages)))
        return RobustProblem(
            prediction=prediction,
            structure=self._structures[prediction](tuple(all_ages)),
            gradient=prediction.gradient.dot(data),
            bounds=bounds,
            deviations=Deviations(parts),
            feedback_weight=prediction.feedback_weight,
        )

    def _adopt(self, solved: _Solved, status: str) -> Plan:
        """Return the plan ``v`` with its promise: the range of ``v + K delta``, as in (20)."""
        self._solved = solved
        self._heard = []
        self._last_plan = solved.policy.nominal.reshape(self._horizon, -1)
        reach = solved.policy.worst[: self._widening.size].reshape(self._widening.shape)
        return self._promised(reach + self._widening, status)

    def _promised(self, bounds: Array, status: str) -> Plan:
        promise = self._promise.renew(bounds)
        backup = -promise[1:, self._inputs.dimension :] if self._brakes else self._last_plan[1:]
        return Plan(self._last_plan, promise, status, backup=backup)

    def _rest_of_last_policy(self, step: int) -> Array:
        """Return the inputs (14) that the last policy gives from ``step`` on, shape (H, m).

        Process noise and deviations that no packet has reported count as zero, and so do inputs
        past its horizon.
        """
        inputs = np.zeros_like(self._last_plan)
        solved = self._solved
        if solved is None:
            return inputs
        deviations = {name: np.zeros_like(nominal) for name, nominal in solved.expected.items()}
        for packet in self._heard:
            nominal = solved.expected[packet.sender]
            index = packet.step - solved.step - self._horizon  # Counted from the horizon's end.
            if -index <= len(nominal):
                deviations[packet.sender][index] = packet.plan[0] - nominal[index]
        delta = np.concatenate([np.zeros(0), *(part.ravel() for part in deviations.values())])
        reaction = solved.policy.feedback[:, : len(delta)] @ delta
        whole = (solved.policy.nominal + reaction).reshape(inputs.shape)
        rest = whole[step - solved.step :]
        inputs[: len(rest)] = rest
        return inputs
