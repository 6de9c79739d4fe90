r"""Two controllers of one's own, for use behind the shield.

PYTHONPATH=examples aoi-dmpc run emergency_stop --set controller.kind=shielded_control:KeepClear \
    --set controller.shield=true --set controller.params.spare=1.5
"""

import math

import numpy as np

from aoi_dmpc_ros import api


class Listener(api.Controller):
    """Keeps each sender's newest packet. Both controllers below need ``controller.range_sensor``."""

    def __init__(self, scenario, vehicle):
        self.step = scenario.step
        self.params = scenario.controller.params
        self.limits = [
            sign * np.broadcast_to(limit, scenario.vehicles.count)[vehicle - 1]
            for sign, limit in [(-1, scenario.vehicles.max_brake), (1, scenario.vehicles.max_accel)]
        ]
        self.heard = {}

    def receive(self, packet):
        """Keep the newest packet."""
        self.heard[packet.sender] = packet

    def radioed(self, sender, measurement):
        """Return a sender's present speed and its last input; the own speed until it is heard."""
        if sender not in self.heard:
            return measurement.state[1], 0.0
        packet = self.heard[sender]
        _, speed, accel = packet.state
        age = (measurement.step - packet.step) * self.step
        return max(speed + accel * age, 0.0), packet.plan[0, 0]

    def wish(self, command):
        """Return a plan of one step, within the vehicle's limits."""
        return api.Plan(np.clip([[command]], *self.limits))


class KeepClear(Listener):
    """Keeps ``spare`` metres more than the shield needs, so that the shield seldom acts."""

    def plan(self, measurement, forecasts):
        """Return the predecessor's input, corrected by the gap and the relative speed."""
        if not math.isfinite(measurement.range):
            return self.wish(0.0)
        wanted = measurement.safe_gap + self.params.get("spare", 1.0)
        _, forward = self.radioed(measurement.ahead, measurement)
        return self.wish(forward + 0.2 * (measurement.range - wanted) + measurement.range_rate)


class Path(Listener):
    """PATH's law at a constant ``gap``. It needs ``controller.hear_leader``."""

    def plan(self, measurement, forecasts):
        """Return the law's command, with Plexe's gains."""
        if not math.isfinite(measurement.range):
            return self.wish(0.0)
        speed = measurement.state[1]
        ahead_speed, ahead_input = self.radioed(measurement.ahead, measurement)
        head_speed, head_input = self.radioed(measurement.head, measurement)
        forward = (ahead_input + head_input) / 2.0
        damping = 0.3 * (ahead_speed - speed) + 0.1 * (head_speed - speed)
        error = measurement.range - self.params.get("gap", 5.0)
        return self.wish(forward + damping + 0.04 * error)
