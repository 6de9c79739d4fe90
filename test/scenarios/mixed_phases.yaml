# A start, a cruise from 25 to 65 s, and an emergency stop.
step: 0.1
duration: 75.0
settle: 25.0
vehicles: {count: 5, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 22.0, gap: 16.0}
leader:
  events: [{at: 65.0, accel: -8.0}]
network:
  senders_per_slot: 2
  link: {success: [0.95199, 0.2022], transition: [[0.96915, 0.03085],[0.09345, 0.90655]], observable: false}
sensors: {position: 0.2, speed: 0.05, range: 0.1, range_rate: 0.1}
controller: {kind: safe_mpc, range_sensor: true, promised_brake: 3.0}
