version: 1
step: 0.3
duration: 6.0
settle: 6.0
seed: 0
vehicles:
  count: 3
  length: 0.0
  lag: 0.0
  dead_time: 0.0
  max_accel: [1.98, 3.0, 5.0]
  max_brake: [1.98, 3.0, 5.0]
  speed: 5.0
  gap: [7.0, 5.0]
  can_reverse: true
leader:
  reference:
    ahead: 13.0
    accel: 1.0
    setpoints:
    - {at: 6.0, behind: 5.0}
  events: []
  preview: true
  notice: 0.0
  promise: 1.0
network:
  senders_per_slot: 1
  interference: []
  broadcast_sets: []
  scheduler: greedy
  delay: 0.0
  jitter: 0.0
  link:
    success:
    - [1.0, 0.85, 0.85, 0.85, 1.0, 0.85, 1.0, 1.0]
    - [1.0, 0.85, 1.0, 0.85, 0.85, 0.85, 1.0, 1.0]
    transition:
    - [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    - [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    - [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]
    - [0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]
    - [0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0]
    - [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0]
    - [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]
    - [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    initial_state: 0
    shared: true
    observable: true
  learn: false
  write_deliveries: false
  weights: 1.0
  outages: []
  forecast_risk: 0.0
  committed: true
  max_age: 4
controller:
  kind: tube_mpc
  shield: false
  trust_radio: true
  params: {}
  hear_leader: false
  ages: worst_case
  horizon: 8
  min_gap: 0.0
  max_gap: 200.0
  terminal: invariant
  terminal_gain:
  - [0.03, 0.54]
  - [0.06, 0.6]
  promise: 0.0
  weights: {gap: 5.0, speed: 1.0, input: 0.1, input_change: 0.0}
  speed_band: 3.0
  stranger_brake: 9.0
  gains: {acc_gap: 0.1, path_leader: 0.5, path_damping: 1.0, path_bandwidth: 0.2, ploeg_gap: 0.2, ploeg_speed: 0.7}
  range_sensor: false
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
