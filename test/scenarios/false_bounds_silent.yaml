# Two vehicles have brakes that are 5 % weaker than their controllers believe.
step: 0.1
duration: 45
vehicles: {count: 4, length: 4.5, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 25.0, gap: 12.0}
leader: {events: [{at: 35.0, accel: -9.0}]}
network: {link: {success: [0.9]}}
dynamics: {brake_efficiency: [1.0, 0.95, 1.0, 0.95]}
controller: {kind: safe_mpc, min_gap: 2.0, range_sensor: true, error_bounds: {model: 0.0}}
