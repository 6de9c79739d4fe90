"""The shield: it stands between any controller and the actuator.

It lets a wished command through only if the vehicle could afterwards still stop behind every vehicle
that is known to be ahead, and keep its promises. Otherwise it gives the nearest command that does.
"""

import math
from collections.abc import Mapping

import numpy as np

from aoi_dmpc_ros.motion import Body
from aoi_dmpc_ros.safety.arrival import Arrivals
from aoi_dmpc_ros.safety.backup import Backup, Choice
from aoi_dmpc_ros.safety.lookout import Lookout
from aoi_dmpc_ros.safety.own_state import OwnState
from aoi_dmpc_ros.safety.paths import Envelopes
from aoi_dmpc_ros.safety.settings import Neighbour, ShieldSettings
from aoi_dmpc_ros.safety.watch import Watch
from aoi_dmpc_ros.signals import Array, Measurement, Packet, Plan, PromisedPath


class Shield:
    """In each step, call :meth:`observe` and then :meth:`filter`."""

    def __init__(
        self,
        body: Body,
        neighbours: Mapping[int, Neighbour],
        settings: ShieldSettings,
        promised_steps: float = 0.0,
        arrivals: Arrivals | None = None,
    ) -> None:
        """``promised_steps`` is the most gentle braking that the vehicle promises.

        A vehicle on board has ``arrivals`` in place of ``neighbours``, and promises nothing.
        """
        self._settings = settings
        self._promised_steps = promised_steps
        self._is_leader = not neighbours
        self._ignores_packets = not settings.trusts_radio
        self.watch = Watch(body, {n: one.body for n, one in neighbours.items()}, settings)
        self.own = OwnState(body, settings, self.watch)
        self.lookout = Lookout(self.own, neighbours, settings, self.watch, arrivals)
        self._backup = Backup(body, self.own, settings, promised_steps)
        self._measurement = Measurement(step=-1, state=np.zeros(3))
        self._has_passed = False
        """Whether any plan has passed the check since this shield started."""
        self._consented_to = 0
        self._consented_until = -1

    def receive(self, packet: Packet) -> None:
        """Take a neighbour's packet. One that was never trusted must not even widen a bound."""
        if not self._ignores_packets:
            self.lookout.receive(packet)

    def observe(self, measurement: Measurement) -> None:
        """Take a step's measurement."""
        self._measurement = measurement
        self._backup.observe(measurement)
        self.lookout.observe(measurement)

    def unsafe_start(self) -> str | None:
        """Return a complaint unless full braking is safe. A stranger that is too close is a cut-in."""
        lookout = self.lookout
        too_fast = "full braking does not stop it within sensors.max_range"
        if lookout.predecessor and not self._backup.is_safe([lookout.predecessor]):
            if self._ignores_packets and self._measurement.range == math.inf:
                return f"{too_fast}, and without trust in the radio something may stand just beyond"
            return (
                "full braking does not keep more than controller.min_gap "
                f"if vehicle {self._measurement.ahead} brakes fully"
            )
        if lookout.out_of_sight and not self._backup.is_safe([lookout.out_of_sight]):
            return too_fast
        return None

    def room_to_cruise(self, envelopes: Envelopes) -> float:
        """Return the metres to spare behind a vehicle, for a step of cruising and then full braking."""
        return self._backup.spare(0.0, 0.0, [envelopes])

    def room(self) -> float:
        """Return the same behind all that is ahead; infinite with nothing."""
        vehicles = self._vehicles_but_strangers()
        if self.lookout.stranger is not None:
            vehicles.append(self.lookout.stranger.at_worst())
        return self._backup.spare(0.0, 0.0, vehicles)

    def filter(self, wish: Plan) -> Plan:
        """Return the wished plan with a first input that is safe, its backup and its promise.

        ``wish.clear`` says whether the controller is ready to follow ``next_ahead``. The status is
        the controller's own, or ``limited`` if its input was changed, only while the plan is known
        to be safe. Otherwise it is ``recovery``, or ``broken_promise`` in a step that breaks one.
        Once an assumption has proved false, ``outside_bounds`` takes the place of the first two.
        """
        backup = self._backup
        measurement = self._measurement
        asked: float = wish.inputs.item(0)
        wanted = self.own.possible(asked)
        vehicles = self._vehicles_ahead(wanted)
        is_ready = measurement.next_ahead != 0 and wish.clear
        coming = [[self.lookout.radioed[measurement.next_ahead]]] if is_ready else []
        # In real time the command may come too late, so the old backup must be clear as well.
        was_clear = is_ready and (self._settings.exact_inputs or backup.is_safe(coming, wanted))
        choice, trouble = self._choose(wanted, vehicles, coming)
        command, gentle_steps = choice
        clear = was_clear and backup.spare(command, gentle_steps, coming) >= 0.0
        if clear and not measurement.awaits:  # The mover gives no consent, so nothing binds it.
            self._consented_to = measurement.next_ahead
            self._consented_until = measurement.step + self._settings.least_age
        promise = self._promise(wish.inputs, choice, keeps_reserve=bool(vehicles))
        breach = self.watch.take_breach()
        if (breach and trouble != "broken_promise") or (self.watch.has_fired and not trouble):
            trouble = "outside_bounds"
        # Only the shield knows of its promises, and those behind would drop theirs on such a word.
        status = "ok" if wish.status == "broken_promise" else wish.status
        inputs = wish.inputs
        if command != asked:
            inputs = inputs.copy()
            inputs[0, 0] = command
        return Plan(
            inputs=inputs,
            status=trouble or (status if command == wanted else "limited"),
            link_weights=wish.link_weights,
            clear=clear,
            backup=backup.hold(choice),
            promised_path=promise,
            drift=wish.drift,
            planned_age=wish.planned_age,
            breach=breach,
        )

    def _vehicles_ahead(self, wanted: float) -> list[Envelopes]:
        """Return all that a plan must stay behind. A stranger comes last."""
        vehicles = self._vehicles_but_strangers()
        if self.lookout.stranger is not None:
            vehicles.append(self.lookout.stranger.assumed(wanted, self._backup))
        return vehicles

    def _vehicles_but_strangers(self) -> list[Envelopes]:
        measurement = self._measurement
        lookout = self.lookout
        vehicles = [lookout.predecessor] if lookout.predecessor else []
        if measurement.step <= self._consented_until and self._consented_to != measurement.ahead:
            vehicles.append([lookout.radioed[self._consented_to]])
        if lookout.out_of_sight:
            vehicles.append(lookout.out_of_sight)
        if lookout.obstacle:
            vehicles.append(lookout.obstacle)
        return vehicles

    def _choose(
        self, wanted: float, vehicles: list[Envelopes], coming: list[Envelopes]
    ) -> tuple[Choice, str | None]:
        """Return the plan to hold, and a status if it is not known to be safe."""
        backup = self._backup
        lookout = self.lookout
        if lookout.is_blind:
            return backup.due(), "recovery"
        doubted = self._doubted(vehicles)
        choice = backup.replacement(wanted, vehicles, coming)
        if choice is not None or (not self._has_passed and backup.is_safe(vehicles)):
            self._has_passed = True
        if choice is None and doubted:
            choice = backup.harder(wanted, doubted)
        trouble = None
        if choice is None and doubted:
            trouble = "broken_promise" if backup.abandon() else "recovery"
            choice = backup.replacement(wanted, vehicles, coming)
        if choice is not None and doubted and self._settings.exact_inputs:
            self._dispel_doubts()
        is_recovering = lookout.stranger is not None and lookout.stranger.is_recovering
        if trouble is None and (is_recovering or not self._has_passed):
            trouble = "recovery"
        return backup.due() if choice is None else choice, trouble

    def _doubted(self, vehicles: list[Envelopes]) -> list[Envelopes]:
        """Return those of the vehicles that the old backup is not known to be safe behind."""
        lookout = self.lookout
        doubted = []
        if lookout.is_let_down and lookout.predecessor:
            doubted.append(lookout.predecessor)
        if lookout.is_let_down and lookout.obstacle:
            doubted.append(lookout.obstacle)
        if lookout.stranger is not None and lookout.stranger.is_doubted:
            doubted.append(vehicles[-1])
        if doubted and self._backup.is_safe(doubted):
            self._dispel_doubts()
            return []
        return doubted

    def _dispel_doubts(self) -> None:
        self.lookout.is_let_down = False
        if self.lookout.stranger is not None:
            self.lookout.stranger.is_doubted = False

    def _promise(
        self, inputs: Array, choice: Choice, *, keeps_reserve: bool
    ) -> PromisedPath | None:
        """Promise what the chosen plan keeps, and the controller's wished ``inputs`` too."""
        if not self._promised_steps:
            return None
        first, gentle_steps = choice
        if not self._settings.exact_inputs:  # It must hold under the old backup too.
            due, rest = self._backup.due()
            first = min(first, due)
            gentle_steps = min(gentle_steps, rest)
        if keeps_reserve:
            gentle_steps = self._backup.less_reserve(gentle_steps)
        measurement = self._measurement
        is_first = self._is_leader or measurement.leads
        if not (is_first or measurement.ahead or measurement.next_ahead):  # It is out of the lane.
            gentle_steps = 0.0
        if self.watch.has_fired:  # Its follower would draw the promise by the old bounds.
            gentle_steps = 0.0
        planned = _gentle_steps_of(inputs[:, 0].tolist(), self._settings.promised_brake)
        return self._backup.promise(first, min(gentle_steps, self._promised_steps, planned))


def _gentle_steps_of(inputs: list[float], gentle_brake: float) -> float:
    """Return for how many steps after the first a plan is no slower than gentle braking.

    Promising more would keep the vehicle from following its own plan.
    """
    lead = 0.0
    for index in range(1, len(inputs)):
        lead = lead + inputs[index] + gentle_brake
        if lead < 0.0:
            return index - 1.0
    return math.inf
