# The leader's speed swings on a clean radio. The wave does not grow along the platoon, at gaps under 5 m.
version: 1
step: 0.1
duration: 60.0
settle: 30.0
vehicles: {count: 6, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 25.0, gap: 6.0}
leader:
  sine: {amplitude: 2.5, frequency: 0.15}
controller: {kind: safe_mpc}
