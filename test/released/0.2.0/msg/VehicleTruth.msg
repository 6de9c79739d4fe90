# One vehicle as it really is.
float64[] state  # As in VehicleState, but without noise and with the true acceleration.
float64 gap  # Bumper to bumper, to the predecessor (m). NaN if there is none.
# The least gap at any moment since the previous step (m). For a general subsystem, the least
# room left in a state constraint.
float64 least_gap
uint32 ahead  # As in VehicleState.
uint32 next_ahead  # As in VehicleState.
Command applied  # During the previous step. Empty at step 0.
uint32 awaits  # As in VehicleState.
uint32 stranger  # The number of the vehicle outside the platoon that is directly ahead, or 0.
float64 stranger_gap  # The gap to it (m), if there is one. It counts in least_gap too.
