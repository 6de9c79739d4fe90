# Three stations, each a pump and two coupled tanks: the pump fills the upper, which drains into the lower.
# The state is the two levels in cm above the operating point. Each station keeps its lower level near its neighbours'.
version: 1
step: 5.0
duration: 400.0
subsystems:
  - &station
    continuous: true
    A: [[-0.04, 0], [0.04, -0.03]]
    B: [[0.1], [0]]
    initial: [4, 6]
    inputs: {lower: [-2], upper: [2]}
    states: {lower: [-8, -10], upper: [8, 10]}
    disturbance: {lower: [0, -0.1], upper: [0, 0.1]}  # An unknown demand on the lower tank.
    neighbours: [2]
    coupled: {C: [[0, 1, 0, -1], [0, -1, 0, 1]], b: [12, 12]}
    outputs: [[0, 1, 0, 0], [0, 1, 0, -1]]
  - {<<: *station, initial: [0, -2], neighbours: [3]}
  - {<<: *station, initial: [-3, -5], neighbours: [1]}
network:
  link: {success: [1.0, 0.6, 0.6], transition: [[0, 1, 0], [0, 0, 1], [1, 0, 0]]}
controller: {kind: tube_mpc, promise: 0.5}
