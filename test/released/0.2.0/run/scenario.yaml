version: 1
step: 0.1
duration: 1.0
settle: 0.0
seed: 0
vehicles: {count: 3, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 0.0, gap: 3.0}
leader:
  events:
  - {at: 2.0, accel: 1.5}
  - {at: 11.0, accel: 0.0}
  - {at: 22.0, accel: -2.5}
  - {at: 42.0, accel: 1.0}
  - {at: 52.0, accel: 0.0}
  - {at: 62.0, accel: -1.5}
  preview: true
  notice: 0.0
  promise: 1.0
network:
  senders_per_slot: all
  interference: []
  broadcast_sets: []
  scheduler: chain
  delay: 0.0
  jitter: 0.0
  link:
    success: [0.9]
    transition:
    - [1.0]
    initial_state: 0
    shared: false
    observable: true
  learn: false
  write_deliveries: false
  weights: 1.0
  outages: []
  forecast_risk: 0.0002
  committed: false
controller:
  kind: safe_mpc
  ages: forecast
  horizon: 30
  min_gap: 1.0
  max_gap: 200.0
  terminal: invariant
  promise: 0.0
  weights: {gap: 5.0, speed: 1.0, input: 0.1, input_change: 0.0}
  promised_brake: 3.0
  speed_band: 3.0
  stranger_brake: 9.0
  gains: {acc_gap: 0.1, path_leader: 0.5, path_damping: 1.0, path_bandwidth: 0.2, ploeg_gap: 0.2, ploeg_speed: 0.7}
  range_sensor: false
  error_bounds: {}
  solver: daqp
sensors: {position: 0.05, speed: 0.02, accel: 0.05, range: 0.0, range_rate: 0.0, delay: 0.0}
manoeuvres: []
cut_ins: []
