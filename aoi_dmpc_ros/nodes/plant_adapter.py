"""The node that puts a simulator or robots in the plant's place, by standard messages alone."""

import math
import time
from functools import partial

from nav_msgs.msg import Odometry
from rclpy.parameter import Parameter

from aoi_dmpc_ros.errors import InputError, PlatoonError
from aoi_dmpc_ros.launching.graph import ADAPTER, require_adaptable, vehicle_name
from aoi_dmpc_ros.motion import state_of
from aoi_dmpc_ros.nodes.base import NEWEST
from aoi_dmpc_ros.nodes.base_topics import BaseCommands, fix_of
from aoi_dmpc_ros.nodes.kinematic_plant import PlantNode
from aoi_dmpc_ros.onboard.messages import Drive
from aoi_dmpc_ros.plant.interface import Plant
from aoi_dmpc_ros.plant.observed import Observed, speed_once_acted
from aoi_dmpc_ros.reckoning import Reading
from aoi_dmpc_ros.simulation.assembly.bounds import error_bounds, unset_bounds
from aoi_dmpc_ros.simulation.assembly.world import believed_bodies, build_plant, initial_states
from aoi_dmpc_ros.views.viewers import frame

_POLL = 0.002
"""Wall-clock seconds between looks at the clock, which may be a simulator's."""
_LONGEST_WAIT = 0.25
"""Wall-clock seconds per step at the end, when a simulator may be slow or paused."""
_START_TOLERANCE = 0.05
"""How far, in m and m/s, a start may be from the scenario's beyond the stated errors."""


class PlantAdapter(PlantNode):
    """At each step's time, sends the commands and tells each vehicle its state one step on."""

    def __init__(self) -> None:
        super().__init__(ADAPTER, parameter_overrides=[Parameter("realtime", value=True)])
        self._timeout: float = self.settings["odometry_timeout"]
        if not 0.0 < self._timeout <= 10.0:
            raise InputError("parameter odometry_timeout: must be above 0 and at most 10 s")
        if unset := unset_bounds(self.scenario):
            self.get_logger().warning(
                f"{', '.join(unset)}: a bound of 0 fits no real vehicle, so the guarantee does not "
                "hold; expect the status outside_bounds"
            )
        self._readings: dict[int, Reading] = {}
        """On the node's clock, and in the odometry's own frames."""
        self._origins: list[float] = []
        self._epoch = self._last_time = -math.inf
        self._last_tick = time.monotonic()
        self._stale: set[int] = set()
        self._outputs = []
        for index in range(self.scenario.count):
            name = vehicle_name(index + 1)
            self.create_subscription(
                Odometry, f"{name}/odometry", partial(self._on_odometry, index), NEWEST
            )
            base = BaseCommands(self, f"{name}/", stamped=True)
            self._outputs.append((frame(self.get_namespace(), name), base))

    def _build_plant(self) -> Plant:
        require_adaptable(self.scenario, self.settings["speed"])
        self._observed = Observed(believed_bodies(self.scenario), self.scenario.step)
        return build_plant(self.scenario, self._observed)

    def change_period(self, period: float) -> None:
        """Refuse."""
        raise InputError("parameter speed: with the plant adapter, the clock decides it")

    def awaited(self) -> list[str]:
        """Return also the odometry that is missing, or that does not fit the scenario's start."""
        return self._objections() + super().awaited()

    def close(self) -> None:
        """Leave every vehicle braking, once the backups, on which promises rest, have run out."""
        if self._origins:
            self._run_out_backups()
            for index, body in enumerate(believed_bodies(self.scenario)):
                self._command(index, 0.0, -body.max_brake)
        super().close()

    def _run_out_backups(self) -> None:
        backups: list[list[float]] = [
            command.backup[:, 0].tolist() if command.backup.size else []
            for command in self._applied
        ]
        speeds = self._speeds()
        for step in range(max(map(len, backups), default=0)):
            time.sleep(min(self.period, _LONGEST_WAIT))
            for index, backup in enumerate(backups):
                accel = (
                    backup[step] if step < len(backup) else self._plant.unattended_input(index)[0]
                )
                speeds[index] = max(speeds[index] + accel * self.scenario.step, 0.0)
                self._command(index, speeds[index], accel)

    def _now(self) -> float:
        return 1e-9 * self.get_clock().now().nanoseconds

    def _on_odometry(self, index: int, message: Odometry) -> None:
        fix = fix_of(message)
        reading = Reading(fix.stamp, fix.point.real, fix.speed)
        latest = self._now() + self._timeout
        if math.isfinite(sum(reading)) and reading.supersedes(self._readings.get(index), latest):
            self._readings[index] = reading

    def _is_fresh(self, index: int, now: float) -> bool:
        return index in self._readings and abs(now - self._readings[index].time) <= self._timeout

    def _positions(self, now: float) -> list[float]:
        readings = (self._readings[index] for index in range(self.scenario.count))
        return [position + speed * (now - stamp) for stamp, position, speed in readings]

    def _objections(self) -> list[str]:
        now = self._now()
        count = self.scenario.count
        if missing := [index for index in range(count) if not self._is_fresh(index, now)]:
            topic = self.resolve_topic_name(f"{vehicle_name(missing[0] + 1)}/odometry")
            if missing[0] not in self._readings:
                return [f"odometry on {topic}"]
            age = now - self._readings[missing[0]].time
            return [f"fresh odometry on {topic} (it is {age:.3g} s old; check use_sim_time)"]
        errors = error_bounds(self.scenario)
        positions = self._positions(now)
        objections = []
        for index, (position, speed, _) in enumerate(initial_states(self.scenario)):
            found = positions[index] - positions[0]
            name = vehicle_name(index + 1)
            if abs(self._readings[index].speed - speed) > errors.speed + _START_TOLERANCE:
                objections.append(
                    f"{name} to drive at {speed:g} m/s, as vehicles.speed says "
                    f"(it drives at {self._readings[index].speed:.3g})"
                )
            elif self.settings["shared_frame"] and (
                abs(found - position) > errors.position + _START_TOLERANCE
            ):
                objections.append(
                    f"{name} to be {-position:g} m behind the leader, as vehicles.gap and "
                    f"vehicles.length say (it is {-found:.3g} m behind; check shared_frame)"
                )
        return objections

    def _set_ticker(self) -> None:
        if self._paused_at and self._ticker is None:
            self._epoch = self._now() + self.scenario.step
            self._ticker = self.create_timer(_POLL, self._tick)

    def _tick(self) -> None:
        now = self._now()
        step = self._plant.truth.step
        if now < self._last_time - self._timeout:
            raise PlatoonError("the clock has jumped back; was the simulator reset?")
        self._last_time = now
        if step >= self._steps or now < self._epoch + step * self.scenario.step:
            return
        if not self._origins and not self._fix_origins(now):
            return
        self._stale = {i for i in range(self.scenario.count) if not self._is_fresh(i, now)}
        for index in self._stale:
            self._commands.pop(index, None)
            self.get_logger().warning(
                f"{vehicle_name(index + 1)} brakes: its odometry is stale",
                throttle_duration_sec=5.0,
            )
        self._observed.readings = {
            index: Reading(stamp - self._epoch, position - self._origins[index], speed)
            for index, (stamp, position, speed) in self._readings.items()
            if index not in self._stale
        }
        if step:
            self.period = time.monotonic() - self._last_tick
        self._last_tick = time.monotonic()
        self._advance()
        for index, speed in enumerate(self._speeds()):
            self._command(index, speed, self._applied[index].input.item(0))

    def _speeds(self) -> list[float]:
        """Return the speeds that the commands so far lead to, after the dead time."""
        plant = self._plant
        return [
            speed_once_acted(body, state_of(state), measured.queued.tolist(), self.scenario.step)
            for body, state, measured in zip(
                believed_bodies(self.scenario), plant.truth.states, plant.measurements, strict=True
            )
        ]

    def _fix_origins(self, now: float) -> bool:
        """Make this moment step 0, unless the vehicles have left the start since they were ready."""
        if objections := self._objections():
            self.get_logger().info(f"waiting for {objections[0]}", throttle_duration_sec=10.0)
            return False
        origins = [
            found - position
            for found, (position, _, _) in zip(
                self._positions(now), initial_states(self.scenario), strict=True
            )
        ]
        self._epoch = now
        self._origins = origins[:1] * len(origins) if self.settings["shared_frame"] else origins
        return True

    def _is_sensed(self, index: int) -> bool:
        """Withhold a state that rests on stale odometry, so that no packet or command rests on it."""
        measurement = self._plant.measurements[index]
        ranged = set() if math.isnan(measurement.range) else {measurement.ahead - 1}
        return not self._stale & {index, *ranged}

    def _command(self, index: int, speed: float, accel: float) -> None:
        frame_id, base = self._outputs[index]
        base.send(Drive(speed, accel, curvature=0.0), frame_id)


NODE = PlantAdapter
