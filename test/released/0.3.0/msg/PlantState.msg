# The plant at the start of a step. No vehicle hears this.
uint32 run_id  # Nodes ignore messages of other runs.
uint32 step  # From 0. The last message follows the last step.
float64 time  # Simulated time (s).
VehicleTruth[] vehicles  # Vehicle 1 first.
# The vehicles outside the platoon that are near it, in rows of four: x and y of the front bumper
# (m), heading (rad, anticlockwise from x) and length (m).
float64[] others
uint32 sumo_collisions  # So far, with a vehicle of the platoon, by SUMO's own check.
float64 sideways  # How far changes of lane have taken the platoon to the left of its first lane (m).
uint32[] unfinished  # The manoeuvres, from 1, that are due but were given up or are not done yet.
# Scripted strangers that have run into something so far, in rows of four: the step, the stranger
# (from 1), the vehicle of the platoon that it hit or 0, and the stranger that it hit or 0.
uint32[] stranger_collisions
