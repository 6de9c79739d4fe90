"""The adapters to the QP solvers."""

import numpy as np
import pytest

from aoi_dmpc_ros.control import qp


@pytest.mark.parametrize("name", qp.SOLVERS)
def test_solvers_project_and_notice_an_empty_set(name):
    rows, guess = np.array([[1.0, 1.0], [-1.0, -1.0]]), np.zeros(2, bool)
    x, multipliers = qp.project(qp.SOLVERS[name], np.array([2.0, 1.0]), rows, np.array([1.0, 5.0]))
    assert x == pytest.approx([1.0, 0.0], abs=1e-6)
    assert multipliers == pytest.approx([1.0, 0.0], abs=1e-6)
    assert qp.SOLVERS[name](rows, np.array([1.0, -2.0]), guess) is None
