# One small robot on an oval of 10 by 4 m. The stand-in robots are driven with these settings.
# For a robot of your own, copy this file, and measure what docs/guides/onboard.md lists.
/**:
  ros__parameters:
    # follows: vehicle_3   # The vehicle ahead. On a closed path, the leader follows the tail.
    cruise_speed: 1.0      # Only the leader has this.
    path: {file: oval.csv, max_offset: 0.1, lateral_accel: 1.0}
    vehicles:
      length: 0.4
      width: 0.24
      rear_overhang: 0.07
      lag: 0.12
      dead_time: 0.03
      max_speed: 1.5
      max_accel: 0.8
      max_brake: 1.5
      hardest_brake: 4.5
    controller:
      min_gap: 0.2
      error_bounds: {position: 0.01, speed: 0.05, model: 0.1, dead_time: 0.02}
    command_timeout: 0.5
