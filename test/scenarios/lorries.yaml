# Lorries that are not the model: an uncertain dead time and brakes, drifting positions, a late sensor.
version: 1
step: 0.1
duration: 120.0
settle: 60.0
vehicles: {count: 5, length: 16.5, lag: 0.5, dead_time: 0.3, max_accel: 1.0, max_brake: 6.0, speed: 22.0, gap: 35.0}
actual: {dead_time: {from: 0.25, to: 0.35}, max_brake: {from: 5.4, to: 6.6}}
sensors: {position: 0.5, speed: 0.05, accel: 0.1, range: 0.3, range_rate: 0.2, delay: 0.1, max_range: 150.0}
network:
  link: {success: [0.95, 0.3], transition: [[0.98, 0.02], [0.1, 0.9]]}
  forecast_risk: 0.001
controller:
  kind: safe_mpc
  range_sensor: true
  error_bounds: {dead_time: 0.05, model: 0.6, accel: 0.7}  # Brakes that are 10 % off show in both.
