# A follower comes to rest under hard braking.
step: 0.1
duration: 10.0
vehicles: {count: 2, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 22.0, gap: 9.0}
leader: {events: [{at: 2.0, accel: -8.0}]}
controller: {kind: path, spacing: 9}
