# Vehicle 5 joins at the tail from far behind. Vehicle 3 leaves, and 4 closes up.
# Then 4 opens a gap, and vehicle 6 comes up in the other lane and merges in.
version: 1
step: 0.1
duration: 150.0
vehicles: {count: 6, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 22.0, gap: [8.0, 8.0, 8.0, 120.0, 10.0]}
network:
  link: {success: [0.9]}
  forecast_risk: 0.0002
controller: {kind: safe_mpc}
manoeuvres:
  - {at: 2.0, join: 5}
  - {at: 45.0, leave: 3}
  - {at: 70.0, join: 6, behind: 2}
