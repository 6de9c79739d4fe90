version: 1
step: 0.1
duration: 1.0
settle: 0.0
seed: 0
vehicles: {count: 3, length: 4.0, lag: 0.5, dead_time: 0.15, max_accel: 2.5, max_brake: 9.0, speed: 25.0,
  gap: 30.0}
actual:
  lag: 0.5
  max_brake: [9.0, 9.0, 8.8]
  dead_time: {from: 0.14, to: 0.16}
leader:
  events: []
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
    success: [1.0]
    transition:
    - [1.0]
    initial_state: 0
    shared: false
    observable: true
  sidelink:
    standard: nr
    resources: granted
    keep: 0.8
    power_dbm: 23.0
    leakage: true
    background: {per_km: 20.0, bytes: 300}
  learn: false
  prior:
    success: [0.99, 0.5]
    transition:
    - [0.99, 0.01]
    - [0.2, 0.8]
    observable: false
  write_deliveries: true
  weights: 1.0
  outages: []
  forecast_risk: 0.01
  committed: false
controller:
  kind: [safe_mpc, ploeg]
  shield: true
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
  promised_brake: 3.0
  speed_band: 3.0
  stranger_brake: 9.0
  gains: {acc_gap: 0.1, path_leader: 0.5, path_damping: 1.0, path_bandwidth: 0.2, ploeg_gap: 0.2, ploeg_speed: 0.7}
  range_sensor: true
  error_bounds: {accel: 0.25, model: 0.25, dead_time: 0.01}
  solver: daqp
sensors:
  position: 0.05
  speed: 0.02
  accel: 0.0
  range: 0.0
  range_rate: 0.0
  delay: 0.0
  correlation_time: 10.0
  jumps:
  - {at: 0.5, vehicle: 2, by: 1.5}
manoeuvres: []
cut_ins: []
