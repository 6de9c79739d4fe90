# The car of this world. aoi-dmpc fit-vehicle gave its lag, dead time and brakes, and the bounds but position.
/**:
  ros__parameters:
    cruise_speed: 1.0
    path: {file: ../../config/onboard/oval.csv}
    vehicles:
      length: 0.4
      width: 0.24
      rear_overhang: 0.07
      max_speed: 1.5
      max_accel: 0.8
      lag: 0.017
      dead_time: 0.008
      max_brake: 1.5
    controller:
      min_gap: 0.2
      error_bounds: {position: 0.01, speed: 0.022, accel: 0.009, model: 0.009, dead_time: 0.026}
