# What one vehicle knows of itself at the start of a step.
uint32 run_id  # Nodes ignore messages of other runs.
uint32 step  # From 0.
# Position of the front bumper (m), speed (m/s) and the acceleration of the actuator (m/s^2).
# For a general subsystem, its state.
float64[] state
uint32 ahead  # The predecessor in the lane, or a subsystem's first neighbour. 0 if there is none.
uint32 next_ahead  # The predecessor once the manoeuvre under way is done. 0 if that changes nothing.
bool has_range  # Whether a range sensor gives the next two.
float64 range  # The gap to the predecessor (m). +Inf if nothing is in range.
float64 range_rate  # The predecessor's speed minus the own (m/s).
float64 period  # In real time, wall-clock seconds until the next step. 0 leaves it to the parameter speed.
# In real time a vehicle promises only what the plant is known to hold, so nothing without these two.
float64[] applied  # The input that acted during the previous step.
float64[] backup  # What remains of the last backup, from this step on.
# If not 0, range and range_rate are those of a vehicle outside the platoon, which has no radio.
# The number changes when another one takes its place.
uint32 stranger
uint32 manoeuvre  # The one under way, from 1, if this vehicle takes part in agreeing on it. Else 0.
uint32 awaits  # The vehicle whose consent it must hear before it acts. 0 if there is none.
bool leads  # Whether a split, or the leader's leaving, has put it at the head of a platoon.
uint32 head  # The vehicle that PATH's law takes for its leader now. 0 leaves it at that of the start.
float64[] queued  # With dead time, the commands that the vehicle took in the last steps, oldest first.
