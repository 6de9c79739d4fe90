"""Controllers and radios that mean no good."""

from dataclasses import replace

import numpy as np

from aoi_dmpc_ros import api
from aoi_dmpc_ros.signals import PromisedPath


class Random(api.Controller):
    """Holds a random command for a random time. Half of them are full throttle."""

    def __init__(self, scenario, vehicle):
        self._rng = np.random.default_rng([scenario.seed, vehicle])
        self._lowest = -scenario.platoon.each("max_brake")[vehicle - 1]
        self._highest = scenario.platoon.each("max_accel")[vehicle - 1]
        self._command = self._highest

    def plan(self, measurement, forecasts):
        if self._rng.random() < 0.2:
            drawn = self._rng.uniform(self._lowest, self._highest)
            self._command = self._rng.choice([drawn, self._highest])
        return api.Plan([[self._command]])


class Tapped:
    """A vehicle's computer that gets ``change(packet)`` in place of each packet."""

    def __init__(self, vehicle, change):
        self._vehicle = vehicle
        self._change = change

    def __getattr__(self, name):
        return getattr(self._vehicle, name)

    def receive(self, packet):
        self._vehicle.receive(self._change(packet))


def forged(packet, rng):
    """Return a packet with anything in it, from slightly wrong to absurd."""
    size = 10.0 ** rng.uniform(-2.0, 4.0)
    state = packet.state + size * rng.normal(size=3)
    return replace(
        packet,
        state=state,
        plan=size * rng.normal(size=packet.plan.shape),
        promised_path=PromisedPath(*state.tolist(), 2.0, 0.1, 1e3) if rng.random() < 0.5 else None,
        drift=float(size * rng.normal()),
        broken_promises=int(rng.integers(3)),
        queued=size * rng.normal(size=packet.queued.shape),
    )
