"""Solves the robust problem (19). Start at :mod:`~aoi_dmpc_ros.control.tube.solver.cutting_planes`.

Nothing here is from the paper, and the guarantee does not rest on it: a policy is returned only if
:meth:`RobustProblem.violated` finds no fault with it.
"""
