# A stranger keeps its speed behind a leader that brakes.
step: 0.1
duration: 30
vehicles: {count: 2, length: 4.5, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 25.0, gap: 41.0}
leader: {events: [{at: 20.0, accel: -8.0}]}
network: {outages: [{start: 19.9, end: 24.0}]}
cut_ins: [{at: 5.0, ahead_of: 2, gap: 24.0}]
controller: {kind: safe_mpc, range_sensor: true, time_gap: 1.6}
