# What a vehicle broadcasts.
uint32 run_id  # Nodes ignore messages of other runs.
uint32 sender  # Vehicles count from 1.
uint32 step  # The step in which it was made.
float64[] state  # At the start of that step, as in VehicleState.
uint32 plan_steps  # Rows of plan.
float64[] plan  # Nominal inputs from that step on, row by row. The first row is exact.
uint32 promise_steps  # Rows of promise. 0 promises nothing beyond the input limits.
# Row l bounds the input u of l steps later by C u <= row, where C u <= b is the sender's
# input set. For a vehicle a row is (highest input, minus the lowest input).
float64[] promise
# A path that the sender will never be behind, or empty: position (m), speed (m/s) and acceleration
# (m/s^2) at the start of that step, the input for that step, and then a braking (m/s^2, positive)
# and the number of steps for which it lasts. Full braking follows.
float64[] promised_path
float64 drift  # By how much the sender is faster than the leader because gaps are changing (m/s).
# The manoeuvre, from 1, to which the sender consents until this packet's step of arrival ends, or
# -1 for none. A sender that leaves 0 answers the plant directly, by Command.clear.
int32 consent
uint32 broken_promises  # How often the sender has broken a promise so far.
float64[] queued  # As in the sender's VehicleState. Any that are left out count as unknown.
