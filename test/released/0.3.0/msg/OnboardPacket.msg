# What a vehicle on board tells its follower. Places are metres along the path, counted on over laps.
uint32 start  # Drawn at random. It changes when the sender's earlier packets may no longer be true.
uint32 count  # Packets count up, one in each of the sender's steps.
float64 stamp  # When its odometry was taken, by a steady clock of the sender's own (s).
float64 place  # Of its base_link.
float64 x  # The path's point at that place (m), so that a follower on another path notices.
float64 y
# The rear bumper will never be behind a point that starts at rear, at least_speed (m/s), and brakes
# at hardest_brake (m/s^2, positive; infinite if it may stop dead). Safety rests on these three alone.
float64 rear
float64 least_speed
float64 hardest_brake
float32 speed  # m/s
float32 accel  # Of the actuator (m/s^2).
float32 lag  # Of the actuator (s).
float32 drift  # As in Packet.
float32 step  # Seconds between its packets, and between the entries of plan.
float32[] plan  # The inputs that it expects to act from the stamp on (m/s^2).
StopOrder order
