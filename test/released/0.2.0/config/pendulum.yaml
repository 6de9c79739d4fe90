# Two inverted pendulums in gusts. The state is the angle in rad, its rate, and the torque of a motor that lags.
# Each balances, and also tries to lean as the other does.
version: 1
step: 0.05
duration: 6.0
subsystems:
  - &pendulum
    continuous: true
    A: [[0, 1, 0], [10, 0, 1], [0, 0, -5]]
    B: [[0], [0], [5]]
    initial: [0.2, 0, 0]
    inputs: {lower: [-8], upper: [8]}
    disturbance: {lower: [0, -0.01, 0], upper: [0, 0.01, 0]}
    neighbours: [2]
    outputs: [[1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0], [1, 0, 0, -1, 0, 0]]
    output_weight: [100, 1, 10]
    input_weight: [0.1]
  - {<<: *pendulum, initial: [-0.1, 0, 0], neighbours: [1]}
network:
  link: {success: [0.7]}
controller: {kind: tube_mpc, promise: 2.0}
