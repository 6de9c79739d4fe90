# Cars and trucks with their own lengths, lags and brakes, on one radio slot for two.
# A truck keeps far behind a car, and a car close behind a truck.
version: 1
step: 0.1
duration: 70.0
vehicles:
  count: 5
  length: [4.5, 16.5, 4.2, 12.0, 16.5]
  lag: [0.3, 0.7, 0.25, 0.6, 0.7]
  max_accel: [2.5, 1.0, 3.0, 1.2, 1.0]
  max_brake: [9.0, 5.0, 9.0, 5.5, 5.0]
  max_speed: [40.0, 25.0, 40.0, 25.0, 25.0]
  speed: 20.0
  gap: [36.0, 10.0, 34.0, 15.0]
leader:
  events: [{at: 15.0, accel: 0.5}, {at: 21.0, accel: 0.0}, {at: 55.0, accel: -6.0}]
network:
  senders_per_slot: 2
  link: {success: [0.9]}
  forecast_risk: 0.0002
controller: {kind: safe_mpc, range_sensor: true}
