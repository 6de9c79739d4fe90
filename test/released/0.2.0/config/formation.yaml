# Three craft fly a V in the plane. The state is (x, y, vx, vy), and the two inputs lie in a hexagon.
# One broadcast of the first reaches both others, each with its own luck.
version: 1
step: 0.3
duration: 30.0
subsystems:
  - &craft
    continuous: true
    A: [[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 0, 0]]
    B: [[0, 0], [0, 0], [1, 0], [0, 1]]
    initial: [0, 0, 0, 0]
    inputs:
      C: &hexagon [[1, 0], [0.5, 0.866], [-0.5, 0.866], [-1, 0], [-0.5, -0.866], [0.5, -0.866]]
      b: [1, 1, 1, 1, 1, 1]
    outputs: [[0, 0, 1, 0], [0, 0, 0, 1]]
    target: [0, 0, 3, 0]
    setpoints: [{at: 9.0, target: [0, 0, 2, 3]}, {at: 18.0, target: [0, 0, 3, -2]}]
  - &wing
    <<: *craft
    setpoints: []
    initial: [-8, 6, 0, 0]
    inputs: {C: *hexagon, b: [3, 3, 3, 3, 3, 3]}
    neighbours: [1]
    coupled:  # At least 1 m behind the first, and at least 1 m to its left.
      C: [[1, 0, 0, 0, -1, 0, 0, 0], [0, -1, 0, 0, 0, 1, 0, 0]]
      b: [-1, -1]
    target: [-4, 3, 0, 0, 0, 0, 0, 0]
    outputs:
      - [1, 0, 0, 0, -1, 0, 0, 0]
      - [0, 1, 0, 0, 0, -1, 0, 0]
      - [0, 0, 1, 0, 0, 0, -1, 0]
      - [0, 0, 0, 1, 0, 0, 0, -1]
    output_weight: [2, 2, 1, 1]
    input_weight: [0.5, 0.5]
  - <<: *wing
    initial: [-10, -5, 0, 0]
    coupled:  # And to its right.
      C: [[1, 0, 0, 0, -1, 0, 0, 0], [0, 1, 0, 0, 0, -1, 0, 0]]
      b: [-1, -1]
    target: [-4, -3, 0, 0, 0, 0, 0, 0]
network:
  link: {success: [1.0, 0.6], transition: [[0, 1], [1, 0]]}
controller: {kind: tube_mpc, horizon: 6}
leader: {promise: 0.5}
