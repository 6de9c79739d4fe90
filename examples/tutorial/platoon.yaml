# Four cars follow a recorded drive, over a replayed radio log. See docs/start/tutorial.md.
version: 1
step: 0.1
vehicles: {count: 4, length: 4.5, lag: 0.4, max_accel: 2.5, max_brake: 8.0, speed: 20.0, gap: 30.0}
leader:
  trace: {file: drive.csv}
network:
  link: {log: radio.csv}
controller:
  kind: safe_mpc
  min_gap: 1.0
  ages: worst_case
  worst_case_age: 15  # The log's longest loss, plus one.
