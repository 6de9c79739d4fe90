# The paper's example, tuned to be short and smooth with the guarantee and the leader's promise intact.
# What shortens it most is that the followers widen their promises, and so keep room to correct their plans.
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
  weights: [0.4, 1.0]
controller:
  kind: tube_mpc
  ages: forecast
  horizon: 8
  min_gap: 0.0
  max_gap: 200.0
  terminal: braking
  promise: 1.5
  weights: {gap: 5.0, speed: 1.0, input: 0.1, input_change: 7.0}
