# A tunnel with poor coverage that the network controller knows about. Each gap opens gently before
# its vehicles enter, and closes after they leave. Set announced to false to see them brake instead.
version: 1
step: 0.1
duration: 90.0
vehicles: {count: 4, length: 4.0, lag: 0.5, max_accel: 2.5, max_brake: 9.0, speed: 25.0, gap: 6.0}
network:
  outages: [{stretch: [900.0, 1200.0], success: 0.6, announced: true}]
  forecast_risk: 0.001
controller: {kind: safe_mpc, promised_brake: 3.0}
