# One vehicle as it really is.
float64[] state  # As in VehicleState.
float64 gap  # Bumper to bumper, to the predecessor (m). NaN if there is none.
float64 least_gap  # The least gap at any moment since the previous step (m).
