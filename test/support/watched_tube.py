"""Runs of the tube MPC that keep each step's problem."""

from aoi_dmpc_ros.control.qp import solve_daqp
from aoi_dmpc_ros.control.tube.solver.cutting_planes import CutSolver


class Watched:
    def __init__(self, vehicle):
        self._vehicle, self.log = vehicle, []

    def __getattr__(self, name):
        return getattr(self._vehicle, name)

    def step(self, measurement, forecasts):
        controller, problem = self.controller, None
        if forecasts:
            problem = controller.problem(controller.prediction, measurement, forecasts)[0]
        command, packet = self._vehicle.step(measurement, forecasts)
        self.log.append((forecasts, problem, packet))
        return command, packet


def watched_run(loop):
    """Run a loop, and return per vehicle each step's forecasts, problem and packet."""
    loop.vehicles = [*map(Watched, loop.vehicles)]
    list(loop)
    return {vehicle.number: vehicle.log for vehicle in loop.vehicles}


def solved_afresh(problem):
    """Return the policy that cutting planes find with no earlier solution."""
    return CutSolver(solve_daqp, problem.prediction, max(problem.structure.pasts)).solve(problem)
