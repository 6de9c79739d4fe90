# A platoon stated as general subsystems. From the third on, each vehicle listens to two predecessors:
# it keeps its distance from the nearer one, and also matches the speed and place of the other.
version: 1
step: 0.3
duration: 36.0
subsystems:
  - &car
    continuous: true
    A: [[0, 1], [0, 0]]
    B: [[0], [1]]
    initial: [0, 10]
    inputs: {lower: [-1], upper: [1]}
    outputs: [[0, 1]]
    target: [0, 10]
    setpoints: [{at: 9.0, target: [0, 15]}, {at: 21.0, target: [0, 8]}]
  - &follower
    <<: *car
    setpoints: []
    initial: [-12, 10]
    inputs: {lower: [-1.8], upper: [1.8]}
    neighbours: [1]
    coupled: {C: [[1, 0, -1, 0], [-1, 0, 1, 0]], b: [-5, 150]}  # 5 to 150 m behind
    target: [-8, 0, 0, 0]
    outputs: [[1, 0, -1, 0], [0, 1, 0, -1]]
    output_weight: [2, 1]
    input_weight: [0.5]
  - &third
    <<: *follower
    initial: [-24, 10]
    inputs: {lower: [-3.2], upper: [3.2]}
    neighbours: [2, 1]
    coupled: {C: [[1, 0, -1, 0, 0, 0], [-1, 0, 1, 0, 0, 0]], b: [-5, 150]}
    target: [-16, 0, -8, 0, 0, 0]
    outputs: [[1, 0, -1, 0, 0, 0], [0, 1, 0, -1, 0, 0], [1, 0, 0, 0, -1, 0], [0, 1, 0, 0, 0, -1]]
    output_weight: [2, 1, 1, 1]
  - <<: *third
    initial: [-36, 10]
    inputs: {lower: [-5.6], upper: [5.6]}
    neighbours: [3, 2]
network:
  interference: [[1, 3]]
  link: {success: [1.0, 1.0, 0.7], transition: [[0, 1, 0], [0, 0, 1], [1, 0, 0]]}
  max_age: 3
controller: {kind: tube_mpc, horizon: 8}
leader: {promise: 0.5}
