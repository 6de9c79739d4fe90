# Like cars at 100 km/h whose commands act 0.3 s late, on a perfect radio.
version: 1
step: 0.1
duration: 30.0
vehicles: {count: 3, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 27.78, gap: 5.0, dead_time: 0.3}
controller: {kind: safe_mpc, min_gap: 1.0}
