# The leader brakes at 8 m/s² with no warning, while the links lose packets in bursts.
# safe_mpc never comes closer than min_gap; over many seeds, path and ploeg sometimes collide.
version: 1
step: 0.1
duration: 45.0
vehicles: {count: 6, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 25.0, gap: 12.0}
leader:
  events: [{at: 30.0, accel: -8.0}]
network:
  link: {success: [0.95, 0.2], transition: [[0.97, 0.03], [0.1, 0.9]]}
controller: {kind: safe_mpc, range_sensor: true, promised_brake: 3.0}
