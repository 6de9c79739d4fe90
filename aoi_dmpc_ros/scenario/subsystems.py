"""The ``subsystems`` section: general linear systems in place of ``vehicles``."""

from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from aoi_dmpc_ros.scenario.fields import (
    MAX_STATES,
    KeyProblem,
    NonNegative,
    Number,
    RowOrEach,
    Section,
    require_rising,
)
from aoi_dmpc_ros.signals import Array

MAX_ROWS = 256


def _rectangular(matrix: list[list[float]]) -> list[list[float]]:
    if len({len(row) for row in matrix}) > 1:
        raise ValueError("must have rows of one length")
    return matrix


Vector = Annotated[list[Number], Field(min_length=1, max_length=MAX_ROWS)]
Matrix = Annotated[
    list[Vector], Field(min_length=1, max_length=MAX_ROWS), AfterValidator(_rectangular)
]
Weight = RowOrEach[Vector]


def require_shape(key: str, value: object, shape: tuple[int, ...], meaning: str) -> None:
    """Refuse a vector or matrix of another shape, unless it is absent."""
    if value is not None and (found := np.array(value).shape) != shape:
        raise KeyProblem(
            key,
            f"has size {' by '.join(map(str, found))}, "
            f"but must have {' by '.join(map(str, shape))}: {meaning}",
        )


def weight_matrix(key: str, weight: list[float] | list[list[float]] | None, size: int) -> Array:
    """Return a weight given as a matrix or its diagonal; by default the identity."""
    if weight is None:
        return np.eye(size)
    if isinstance(weight[0], list) and len({np.size(row) for row in weight}) > 1:
        raise KeyProblem(key, "must have rows of one length")
    matrix = np.array(weight)
    require_shape(key, matrix, (size,) * matrix.ndim, "a square matrix, or its diagonal")
    matrix = np.diag(matrix) if matrix.ndim == 1 else matrix
    if (
        not np.allclose(matrix, matrix.T)
        or np.linalg.eigvalsh(matrix)[0] < -1e-9 * np.abs(matrix).max()
    ):
        raise KeyProblem(key, "must be symmetric and positive semidefinite")
    return (matrix + matrix.T) / 2.0


class Limits(Section):
    """A polytope: ``C x <= b``, or a box."""

    lower: Vector | None = Field(None, description="A box's lower corner.")
    upper: Vector | None = Field(None, description="A box's upper corner.")
    C: Matrix | None = Field(None, description="Or the rows of `C x <= b`.")
    b: Vector | None = Field(None, description="And their bounds.")

    @model_validator(mode="after")
    def _one_form(self) -> "Limits":
        given = {key for key, value in self if value is not None}
        if given not in ({"lower", "upper"}, {"C", "b"}):
            raise ValueError("must have either lower and upper, or C and b")
        if self.lower is not None and self.upper is not None:
            require_shape("upper", self.upper, (len(self.lower),), "as lower")
            if any(low >= high for low, high in zip(self.lower, self.upper, strict=True)):
                raise KeyProblem("upper", "must exceed lower in every entry")
        elif self.C is not None:
            require_shape("b", self.b, (len(self.C),), "one per row of C")
        return self

    @property
    def half_spaces(self) -> tuple[Array, Array]:
        """``C`` and ``b``; for a box the upper limits come first."""
        if self.lower is None:
            return np.array(self.C), np.array(self.b)
        eye = np.eye(len(self.lower))
        return np.vstack([eye, -eye]), np.concatenate([np.array(self.upper), -np.array(self.lower)])


class Box(Section):
    """A box around 0. An entry with both bounds 0 is left alone."""

    lower: Vector = Field(description="Its lower corner: at most 0.")
    upper: Vector = Field(description="Its upper corner: at least 0.")

    @model_validator(mode="after")
    def _around_zero(self) -> "Box":
        require_shape("upper", self.upper, (len(self.lower),), "as lower")
        if max(self.lower) > 0.0:
            raise KeyProblem("lower", "must be at most 0 in every entry")
        if min(self.upper) < 0.0:
            raise KeyProblem("upper", "must be at least 0 in every entry")
        return self


class Target(Section):
    """A change of target that comes with no warning."""

    at: NonNegative = Field(description="From this time on, s.")
    target: Vector = Field(description="The new target.")


class Subsystem(Section):
    """A list. ``X`` stacks a subsystem's state and its neighbours', in their order; ``U`` their inputs."""

    A: Matrix = Field(description="The dynamics: `x+ = A x + B u`.")
    B: Matrix = Field(description="One column per input.")
    continuous: bool = Field(
        False, description="`A` and `B` give `dx/dt`, and are sampled at `step`."
    )
    initial: Vector = Field(description="The state at step 0.")
    neighbours: list[int] = Field([], description="The subsystems that it listens to, from 1.")
    inputs: Limits = Field(description="The input set: bounded, with 0 inside.")
    states: Limits | None = Field(None, description="Limits on the own state.")
    coupled: Limits | None = Field(None, description="Limits on `X`.")
    disturbance: Box | None = Field(
        None, description="Process noise: added to the state at each step, even if `continuous`."
    )
    target: Vector | None = Field(None, description="The `X` of no cost. By default 0.")
    outputs: Matrix | None = Field(
        None, description="The cost weighs `outputs (X - target)`. By default the identity."
    )
    output_weight: Weight | None = Field(
        None, description="A matrix or its diagonal. By default the identity."
    )
    input_weight: Weight | None = Field(None, description="Likewise, on the own input or on `U`.")
    terminal_gain: Matrix | None = Field(
        None, description="`K` of the terminal law, on `X - target`. By default designed."
    )
    setpoints: list[Target] = Field(
        [], description="New targets, if it has no neighbours or state limits."
    )

    @model_validator(mode="after")
    def _own_shapes(self) -> "Subsystem":
        states, inputs = len(self.A), len(self.B[0])
        if states > MAX_STATES:
            raise KeyProblem("A", f"has {states} states, and the limit is {MAX_STATES}")
        require_shape("A", self.A, (states, states), "square")
        require_shape("B", self.B, (states, inputs), "one row per state")
        require_shape("initial", self.initial, (states,), "one per state")
        for key, limits, size in (("inputs", self.inputs, inputs), ("states", self.states, states)):
            if limits is not None:
                require_shape(key, limits.half_spaces[0][0], (size,), "one entry in a row for each")
        if self.disturbance is not None:
            require_shape("disturbance.lower", self.disturbance.lower, (states,), "one per state")
        if self.setpoints and (self.neighbours or self.states or self.coupled):
            raise KeyProblem("setpoints", "need a subsystem with no neighbours, states or coupled")
        require_rising("setpoints", [setpoint.at for setpoint in self.setpoints])
        return self

    def weights(self, neighbours: list["Subsystem"]) -> tuple[Array, Array]:
        """Return the weights on ``X`` and on ``U``."""
        states = sum(len(s.A) for s in (self, *neighbours))
        own = len(self.B[0])
        inputs = sum(len(s.B[0]) for s in (self, *neighbours))
        outputs = np.eye(states) if self.outputs is None else np.array(self.outputs)
        require_shape("outputs", outputs, (len(outputs), states), "one column per entry of X")
        size = inputs if self.input_weight is not None and len(self.input_weight) != own else own
        on_inputs = np.pad(
            weight_matrix("input_weight", self.input_weight, size), (0, inputs - size)
        )
        if np.linalg.eigvalsh(on_inputs[:own, :own])[0] <= 0.0:
            raise KeyProblem("input_weight", "must be positive definite in the own input")
        on_outputs = weight_matrix("output_weight", self.output_weight, len(outputs))
        return outputs.T @ on_outputs @ outputs, on_inputs

    def require_fit(self, neighbours: list["Subsystem"]) -> None:
        """Refuse keys whose size does not suit these neighbours."""
        states = len(self.weights(neighbours)[0])
        meaning = "one per entry of X, the own and the neighbours' states"
        if self.coupled is not None:
            require_shape("coupled", self.coupled.half_spaces[0][0], (states,), meaning)
        require_shape("target", self.target, (states,), meaning)
        require_shape(
            "terminal_gain", self.terminal_gain, (len(self.B[0]), states), "inputs by entries of X"
        )
        for index, setpoint in enumerate(self.setpoints):
            require_shape(f"setpoints[{index}].target", setpoint.target, (states,), meaning)


def require_consistent(subsystems: list[Subsystem]) -> None:
    """Refuse neighbours that do not exist, and sizes that do not suit them."""
    for index, subsystem in enumerate(subsystems):
        others = set(range(1, len(subsystems) + 1)) - {index + 1}
        names = subsystem.neighbours
        try:
            if len(set(names)) < len(names) or not others.issuperset(names):
                raise KeyProblem(
                    "neighbours", f"must name others, from 1 to {len(subsystems)}, once each"
                )
            subsystem.require_fit([subsystems[name - 1] for name in names])
        except KeyProblem as problem:
            raise KeyProblem(f"subsystems[{index}].{problem.key}", str(problem)) from None
    if not any(subsystem.neighbours for subsystem in subsystems):
        raise KeyProblem("subsystems", "at least one must have neighbours")
