# Ploeg's law at a gap of 9 m, in an emergency stop on bursty links.
step: 0.1
duration: 12.0
vehicles: {count: 8, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 27.78, gap: 9.0}
leader: {events: [{at: 5.0, accel: -8.0}]}
network:
  horizon: 1
  link: {success: [0.95, 0.3], transition: [[0.98, 0.02], [0.1, 0.9]]}
sensors: {position: 0.2, speed: 0.05, range: 0.1, range_rate: 0.1}
controller: {kind: ploeg, time_gap: 0.252}
