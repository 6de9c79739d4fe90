"""The network controller's part on a sidelink: it grants resources, and moves one that clashes.

Each vehicle gets a window of the step, in the order of the lane. So a follower sends after its
predecessor, and reports a loss in the very step in which it occurs. The host sends first in the
next step, and its new grant is there in time for the predecessor's next packet.
"""

from collections.abc import Mapping, Sequence

from aoi_dmpc_ros.links.grants import HOST, VALID_FOR, Granter, RadioReport, Resource, windows
from aoi_dmpc_ros.network.relays import lane_order

_SIGNALLING_LOSSES = 3
"""So many losses in a row move a resource that only reports or grants depend on. These cross the
whole platoon, and lose single packets to fading, which no move would cure."""


class LaneGranter(Granter):
    """Knows nothing but the reports that reach the host."""

    def __init__(self, *, vehicles: int, subframes: int, slot_seconds: float) -> None:
        """Take the number of ``subframes`` in a step of ``slot_seconds``."""
        self._windows = windows(subframes, vehicles)
        self._valid_steps = round(VALID_FOR / slot_seconds)
        self._predecessors = list(range(vehicles))
        """By vehicle from 0. Until it reports otherwise, each follows the number before its own."""
        self._reports: dict[int, RadioReport] = {}
        self._grants: dict[int, Resource] = {}
        self._granted_at: dict[int, int] = {}

    def grant(self, step: int, reports: Sequence[RadioReport]) -> Mapping[int, Resource]:
        """Return a grant for each vehicle that has been heard of late."""
        for report in reports:
            self._reports[report.sender] = report
            self._predecessors[report.sender - 1] = report.predecessor
        self._reports = {
            sender: report
            for sender, report in self._reports.items()
            if step - report.step <= self._valid_steps
        }
        clashing = self._clashing(step, reports)
        order = list(dict.fromkeys(lane_order(self._predecessors)))
        grants = {}
        for place, vehicle in enumerate(order):
            if vehicle not in self._reports:
                continue
            window = place % len(self._windows)
            resource = self._grants.get(vehicle)
            is_placed = resource is not None and resource.subframe in self._windows[window]
            if resource is None or not is_placed or vehicle in clashing:
                resource = Resource(*self._best_witness(order, place).quietest[window].tolist())
                self._granted_at[vehicle] = step
            grants[vehicle] = resource
        self._grants = grants
        return grants

    def _clashing(self, step: int, reports: Sequence[RadioReport]) -> set[int]:
        """Return the vehicles whose present resources have failed."""
        clashing = {
            vehicle
            for vehicle, report in self._reports.items()
            if self._losses(vehicle, heard=report.step, step=step, subframe=0) >= _SIGNALLING_LOSSES
        }
        for report in reports:
            watched = [(report.predecessor, report.heard_predecessor, 1)]
            if report.sender != HOST:
                watched.append((HOST, report.heard_host, _SIGNALLING_LOSSES))
            for vehicle, heard, too_many in watched:
                losses = self._losses(vehicle, heard, step=report.step, subframe=report.subframe)
                if losses >= too_many:
                    clashing.add(vehicle)
        return clashing

    def _losses(self, vehicle: int, heard: int, *, step: int, subframe: int) -> int:
        """Return how many packets were due on a vehicle's grant after the step ``heard``.

        They count up to the ``subframe`` of the ``step``, and not if they came before the grant.
        """
        if vehicle not in self._grants:
            return 0
        last_due = step if self._grants[vehicle].subframe < subframe else step - 1
        return last_due - max(heard, self._granted_at[vehicle] - 1)

    def _best_witness(self, order: list[int], place: int) -> RadioReport:
        """Return the report from nearest to the vehicle behind this place, of the newest ones.

        The host's own is a step newer than all others can be, which does not count in its favour.
        """
        newest = self._reports[HOST].step - 1
        known = [(at, self._reports[n]) for at, n in enumerate(order) if n in self._reports]
        return min(known, key=lambda one: (max(newest - one[1].step, 0), abs(one[0] - place - 1)))[
            1
        ]
