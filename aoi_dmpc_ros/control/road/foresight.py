"""Takes dead time out of the controllers, by looking ahead to when the next command will act.

The commands that act until then are already queued. So the state at that moment, the *foreseen*
state, is known now, and it answers a command like a vehicle with no dead time.
"""

from aoi_dmpc_ros.dead_time import last_commands, steps_queued
from aoi_dmpc_ros.motion import Body, State, drive
from aoi_dmpc_ros.signals import Array


def foreseen(body: Body, state: State, queued: Array, *, period: float, steady: float) -> State:
    """Return the state a dead time later, under a ``steady`` disturbance in m/s^2.

    A queued command that is not given is taken to hold the acceleration.
    """
    if not body.dead_time:
        return state
    count = steps_queued(body.dead_time, period)
    seconds = body.dead_time - (count - 1) * period  # The oldest has begun to act.
    for command in last_commands(queued.tolist(), count, state[2]):
        state = driven(body, state, command, seconds=seconds, steady=steady)
        seconds = period
    return state


def driven(body: Body, state: State, command: float, *, seconds: float, steady: float) -> State:
    """Return the state after a command has acted for so long, under a ``steady`` disturbance."""
    position, speed, accel = state
    net = position, speed if body.reverses else max(speed, 0.0), accel + steady
    position, speed, accel = drive(net, command + steady, body.lag, 0.0, seconds, body.reverses)[1]
    return position, speed, accel - steady
