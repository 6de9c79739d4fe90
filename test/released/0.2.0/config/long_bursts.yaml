# With no range sensor, on links that lose packets in bursts. The followers pass their room on by
# promises, so only the first gap is sized for a whole burst. At the end the leader stops with no warning.
version: 1
step: 0.1
duration: 60.0
settle: 30.0
vehicles: {count: 6, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 25.0, gap: 14.0}
leader:
  events: [{at: 52.0, accel: -8.0}]
network:
  link: {success: [0.95, 0.3], transition: [[0.98, 0.02], [0.1, 0.9]]}
  forecast_risk: 0.001
controller: {kind: safe_mpc, promised_brake: 3.0}
