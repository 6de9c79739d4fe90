"""The vehicles' side of granted resources: their reports, and the grants that they have heard."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from aoi_dmpc_ros.links.grants import HOST, VALID_FOR, Granter, RadioReport, Resource, windows
from aoi_dmpc_ros.radio.sidelink.air import Air
from aoi_dmpc_ros.radio.sidelink.sensing import by_candidate
from aoi_dmpc_ros.radio.sidelink.stations import Stations
from aoi_dmpc_ros.signals import Array, BoolArray

_REACTION = 0.004
"""Seconds from hearing a grant to the first packet that can obey it."""
_FIXED_BYTES = 12
"""A report's whole numbers, and the step of the grants."""
_RESOURCE_BYTES = 2
_HOST = HOST - 1


class Signalling:
    """Every packet carries its sender's report, and the newest grants that its sender has heard.

    So grants are passed on, and reports count only if the host hears them directly. Each step calls
    ``begin``, then ``exchange``, then ``sense``. Vehicles count from 0 in the arrays.
    """

    def __init__(self, granter: Granter, stations: Stations) -> None:
        grid = stations.grid
        vehicles = stations.highway.vehicles
        self._granter = granter
        self._stations = stations
        self._windows = windows(grid.subframes, vehicles)
        self.bytes = _FIXED_BYTES + _RESOURCE_BYTES * (vehicles + len(self._windows))
        """What the signalling adds to each packet."""
        self._valid_steps = round(VALID_FOR / grid.interval)
        self._reaction = round(_REACTION / grid.subframe_seconds)
        self._step = 0
        self._predecessors: Sequence[int] = ()
        self._grants: dict[int, Mapping[int, Resource]] = {}
        """By the step in which the host issued them."""
        self._grants_held = np.full(vehicles, -1)
        """The step of the newest grants that each vehicle has heard."""
        self._heard = np.full((vehicles, vehicles), -1)
        """By sender and listener, the step of the newest packet."""
        self._quietest = np.zeros((vehicles, len(self._windows), 2), np.int64)
        self._at_host: list[RadioReport] = []

    def sense(self, air: Air, energy: Array) -> None:
        """Let each vehicle find its quietest resources in an interval, for its next report."""
        vehicles = len(energy)
        windows = self._windows
        sums = by_candidate(energy, max(air.widths[:vehicles].max(), 1), np.add).copy()
        sending = np.flatnonzero(air.widths[:vehicles])
        sums[sending, air.subframes[sending]] = np.inf
        best = sums[:, : windows[-1].stop].reshape(vehicles, len(windows), -1).argmin(axis=2)
        within, subchannels = np.divmod(best, sums.shape[2])
        subframes = within + np.array([window.start for window in windows])
        self._quietest = np.stack([subframes, subchannels], axis=2)

    def begin(self, step: int, predecessors: Sequence[int]) -> None:
        """Ask the scheduler, and put each vehicle on the grant that it holds, or else on its own."""
        self._step = step
        self._predecessors = predecessors
        reports = [*self._at_host, self._report(_HOST, subframe=0)]
        self._at_host = []
        self._grants[step] = self._granter.grant(step, reports)
        self._grants.pop(step - self._valid_steps - 1, None)
        self._grants_held[_HOST] = step
        for vehicle in range(len(self._grants_held)):
            grants = self._grants_of(vehicle)
            if vehicle + 1 in grants:
                self._stations.obey(vehicle, grants[vehicle + 1])
            else:
                # In the host's own subframe, its reports would never be heard.
                self._stations.release(vehicle, shun=grants[HOST].subframe if grants else None)

    def exchange(self, decoded: Callable[[Air], BoolArray]) -> tuple[Air, BoolArray]:
        """Go through the vehicles' packets in the order of time, since a grant may move a later one.

        Return the packets as they were sent, and who hears whom in them, which ``decoded`` tells.
        A move changes no subframe that has passed.
        """
        air = self._stations.air()
        hears = decoded(air)
        subframes = air.subframes[: len(hears)].tolist()
        waiting = list(range(len(hears)))
        while waiting:
            sender = min(waiting, key=subframes.__getitem__)
            waiting.remove(sender)
            now = subframes[sender]
            informed = self._deliver(sender, hears[sender], now)
            if self._obey_at_once(
                [vehicle for vehicle in informed if vehicle in waiting], air, now
            ):
                air = self._stations.air()
                hears = decoded(air)
                subframes = air.subframes[: len(hears)].tolist()
        return air, hears

    def _deliver(self, sender: int, listeners: BoolArray, subframe: int) -> list[int]:
        """Hand a packet's signalling to its listeners, and return those to whom its grants are news."""
        if listeners[_HOST]:
            self._at_host.append(self._report(sender, subframe))
        self._heard[sender, listeners] = self._step
        informed = listeners & (self._grants_held < self._grants_held[sender])
        self._grants_held[informed] = self._grants_held[sender]
        return [*map(int, informed.nonzero()[0])]

    def _obey_at_once(self, vehicles: list[int], air: Air, now: int) -> bool:
        """Move those that can still change their resource in this step. Return whether any did."""
        moved = False
        for vehicle in vehicles:
            grant = self._grants_of(vehicle).get(vehicle + 1)
            present = Resource(air.subframes.item(vehicle), air.subchannels.item(vehicle))
            if grant is None or grant == present:
                continue
            if min(grant.subframe, present.subframe) >= now + self._reaction:
                self._stations.obey(vehicle, grant)
                moved = True
        return moved

    def _grants_of(self, vehicle: int) -> Mapping[int, Resource]:
        """Return the newest grants that a vehicle has heard, unless they have lapsed."""
        return self._grants.get(self._grants_held.item(vehicle), {})

    def _report(self, vehicle: int, subframe: int) -> RadioReport:
        predecessor = self._predecessors[vehicle]
        return RadioReport(
            sender=vehicle + 1,
            step=self._step,
            subframe=subframe,
            predecessor=predecessor,
            heard_predecessor=int(self._heard[predecessor - 1, vehicle]) if predecessor else -1,
            heard_host=int(self._heard[_HOST, vehicle]),
            quietest=self._quietest[vehicle],
        )
