# Two vehicles on PATH's law follow one that splits off.
step: 0.1
duration: 90.0
vehicles: {count: 5, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 25.0, gap: [8.0, 8.0, 5.0, 5.0]}
network:
  link: {success: [1.0]}
controller: {kind: [safe_mpc, safe_mpc, path, path], range_sensor: true}
manoeuvres:
  - {at: 5.0, split: 3}
