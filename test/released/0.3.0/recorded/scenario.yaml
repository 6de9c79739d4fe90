version: 1
step: 0.1
duration: 1.0
settle: 0.0
seed: 0
vehicles: {count: 2, length: 4.0, lag: 0.5, dead_time: 0.0, max_accel: 2.5, max_brake: 9.0, speed: 25.0,
  gap: 18.0}
leader:
  events:
  - {at: 30.0, accel: -8.0}
  preview: true
  notice: 0.0
  promise: 1.0
network:
  senders_per_slot: all
  interference: []
  broadcast_sets: []
  scheduler: greedy
  delay: 0.0
  jitter: 0.0
  link:
    success: [0.95, 0.2]
    transition:
    - [0.97, 0.03]
    - [0.1, 0.9]
    initial_state: 0
    shared: false
    observable: true
  learn: false
  write_deliveries: false
  weights: 1.0
  outages: []
  forecast_risk: 0.01
  committed: true
controller:
  kind: safe_mpc
  shield: false
  trust_radio: true
  params: {}
  hear_leader: false
  ages: forecast
  horizon: 30
  min_gap: 1.0
  max_gap: 200.0
  terminal: invariant
  promise: 0.0
  weights: {gap: 5.0, speed: 1.0, input: 0.1, input_change: 0.0}
  speed_band: 3.0
  stranger_brake: 9.0
  gains: {acc_gap: 0.1, path_leader: 0.5, path_damping: 1.0, path_bandwidth: 0.2, ploeg_gap: 0.2, ploeg_speed: 0.7}
  range_sensor: true
  error_bounds: {}
  solver: daqp
sensors:
  position: 0.0
  speed: 0.0
  accel: 0.0
  range: 0.0
  range_rate: 0.0
  delay: 0.0
  correlation_time: 0.0
  jumps: []
manoeuvres: []
cut_ins: []
