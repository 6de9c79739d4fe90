"""The check of a policy, against enumeration of vertices that are written out by hand."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from aoi_dmpc_ros.control.tube.deviations import Deviations
from aoi_dmpc_ros.control.tube.polytope import Polytope
from aoi_dmpc_ros.control.tube.robust import RobustProblem

BOX = Polytope.box(-np.ones(2), np.ones(2))
TRIANGLE = Polytope(np.array([[-1.0, 0.0], [0.0, -1.0], [1.0, 1.0]]), np.ones(3), ("side",) * 3)


def corners(shape, room):
    if shape is BOX:
        return list(itertools.product((room[0], -room[2]), (room[1], -room[3])))
    left, low, total = room
    return [(-left, -low), (-left, total + left), (total + low, -low)]


def check(nominal, feedback, own, effects, bounds, deviations):
    """Return the policy and the constraints that it violates. The cost plays no part."""
    prediction, structure = SimpleNamespace(own=own), SimpleNamespace(effects=effects)
    problem = RobustProblem(prediction, structure, None, bounds, deviations, None)
    policy = problem.policy(nominal, feedback)
    return policy, problem.violated(policy)


def compare_with_enumeration(shapes, seed):
    rng = np.random.default_rng(seed)
    parts = [(shape, rng.uniform(0.1, 2.0, (2, len(shape.bounds)))) for shape in shapes]
    factors = [corners(shape, room) for shape, rooms in parts for room in rooms]
    vertices = np.array([np.ravel(choice) for choice in itertools.product(*factors)])
    width = vertices.shape[1]
    own, effects = rng.normal(size=(12, 3)), rng.normal(size=(12, width))
    nominal, feedback = rng.normal(size=3), rng.normal(size=(3, width))
    sides = (nominal + vertices @ feedback.T) @ own.T + vertices @ effects.T
    excess = np.resize([-1.0, 0.9e-6, 1.1e-6, 1.0], 12)

    deviations = Deviations(parts)
    bounds = sides.max(axis=0) - excess
    policy, violated = check(nominal, feedback, own, effects, bounds, deviations)
    assert policy.worst == pytest.approx(sides.max(axis=0), abs=1e-12)
    assert violated.tolist() == [2, 3, 6, 7, 10, 11]
    worst_vertices = vertices[sides.argmax(axis=0)[violated]]
    assert deviations.worst(policy.response[violated]) == pytest.approx(worst_vertices)


@pytest.mark.parametrize(
    "shapes", [(), (BOX,), (TRIANGLE,), (BOX, TRIANGLE), (TRIANGLE, BOX, TRIANGLE)]
)
def test_it_finds_each_violated_constraint_and_its_worst_vertex(shapes):
    for seed in range(5):
        compare_with_enumeration(shapes, seed)


@pytest.mark.parametrize("shape", [BOX, TRIANGLE])
@pytest.mark.parametrize("spoilt", ["nominal", "feedback"])
def test_a_policy_with_a_nan_violates_every_constraint(shape, spoilt):
    policy = {"nominal": np.zeros(1), "feedback": np.zeros((1, 2))}
    policy[spoilt].flat[0] = np.nan
    deviations = Deviations([(shape, shape.bounds[None])])
    own, effects = np.array([[1.0], [-1.0]]), np.zeros((2, 2))
    _, violated = check(policy["nominal"], policy["feedback"], own, effects, np.ones(2), deviations)
    assert violated.tolist() == [0, 1]


def test_a_range_whose_ends_are_swapped_still_counts_in_full():
    deviations = Deviations([(BOX, np.array([[-0.1, 1.0, -0.3, 1.0]]))])
    assert deviations.support(np.array([[1.0, 0.0], [-1.0, 0.0]])) == pytest.approx([0.3, 0.1])
