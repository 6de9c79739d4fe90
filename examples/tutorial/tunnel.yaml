# The same four cars and drive, on a radio that is good except in a tunnel. See docs/start/tutorial.md.
step: 0.1
vehicles: {count: 4, length: 4.5, lag: 0.4, max_accel: 2.5, max_brake: 8.0, speed: 20.0, gap: 15.0}
leader:
  trace: {file: drive.csv}
network:
  link: {success: [0.99]}
  outages: [{stretch: [700, 900], success: 0.5, announced: true}]
  forecast_risk: 0.001
controller: {kind: safe_mpc, min_gap: 1.0, ages: worst_case, worst_case_age: 10}
