# The example of Hahn, Schoeffauer, Wunder and Stursberg: three vehicles share one radio slot.
# At step 20 the leader drops back 5 m from its reference with no warning.
version: 1
step: 0.3
duration: 24.0
settle: 6.0
vehicles:
  count: 3
  length: 0.0
  lag: 0.0
  can_reverse: true
  max_accel: [1.98, 3.0, 5.0]
  max_brake: [1.98, 3.0, 5.0]
  speed: 5.0
  gap: [7.0, 5.0]
leader:
  reference:
    ahead: 13.0
    accel: 1.0
    setpoints: [{at: 6.0, behind: 5.0}]
  promise: 1.0
network:
  senders_per_slot: 1
  link:
    shared: true
    success:
      - [1.0, 0.85, 0.85, 0.85, 1.0, 0.85, 1.0, 1.0]
      - [1.0, 0.85, 1.0, 0.85, 0.85, 0.85, 1.0, 1.0]
    transition:
      - [0, 1, 0, 0, 0, 0, 0, 0]
      - [0, 0, 1, 0, 0, 0, 0, 0]
      - [0, 0, 0, 1, 0, 0, 0, 0]
      - [0, 0, 0, 0, 1, 0, 0, 0]
      - [0, 0, 0, 0, 0, 1, 0, 0]
      - [0, 0, 0, 0, 0, 0, 1, 0]
      - [0, 0, 0, 0, 0, 0, 0, 1]
      - [1, 0, 0, 0, 0, 0, 0, 0]
  forecast_risk: 0.0
  committed: true
  max_age: 4
controller:
  kind: tube_mpc
  ages: forecast
  horizon: 8
  min_gap: 0.0
  max_gap: 200.0
  terminal: invariant
  terminal_gain: [[0.03, 0.54], [0.06, 0.6]]
  weights: {gap: 5.0, speed: 1.0, input: 0.1}
