# Four lorries among SUMO's drivers: past a lane drop, up a hill and through road works.
# Needs the extra `sumo`.
version: 1
step: 0.1
duration: 120.0
vehicles: {count: 4, length: 16.5, lag: 0.5, max_accel: 1.0, max_brake: 6.0, max_speed: 25.0, speed: 22.0, gap: 36.0}
traffic:
  net: motorway.net.xml
  route: {from: wide, to: end}
  vehicles_per_hour: 2400
network:
  link: {success: [0.9]}
controller: {kind: safe_mpc, promised_brake: 3.0, range_sensor: true, time_gap: 1.6}
energy: {mass: 30000.0, drag_area: 5.5, rolling: 0.006}
