# Five double integrators in a ring agree on a position and a speed. None leads, and each hears the two beside it.
version: 1
step: 0.2
duration: 30.0
subsystems:
  - &agent
    continuous: true
    A: [[0, 1], [0, 0]]
    B: [[0], [1]]
    initial: [0, 0]
    inputs: {lower: [-1], upper: [1]}
    neighbours: [5, 2]
    outputs: [[1, 0, -1, 0, 0, 0], [0, 1, 0, -1, 0, 0], [1, 0, 0, 0, -1, 0], [0, 1, 0, 0, 0, -1]]
  - {<<: *agent, initial: [6, 0], neighbours: [1, 3]}
  - {<<: *agent, initial: [-4, 1], neighbours: [2, 4]}
  - {<<: *agent, initial: [9, -1], neighbours: [3, 5]}
  - {<<: *agent, initial: [-7, 0], neighbours: [4, 1]}
network:
  link: {success: [0.7]}
controller: {kind: tube_mpc}
