# Town traffic with noisy sensors: the platoon comes to rest twice, waits, and drives off again.
version: 1
step: 0.1
duration: 90.0
vehicles: {count: 5, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 0.0, gap: 3.0}
leader:
  events:
    - {at: 2.0, accel: 1.5}
    - {at: 11.0, accel: 0.0}
    - {at: 22.0, accel: -2.5}
    - {at: 42.0, accel: 1.0}
    - {at: 52.0, accel: 0.0}
    - {at: 62.0, accel: -1.5}
network:
  link: {success: [0.9]}
  forecast_risk: 0.0002
sensors: {position: 0.05, speed: 0.02, accel: 0.05}
controller: {kind: safe_mpc, promised_brake: 3.0}
