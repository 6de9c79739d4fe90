# A vehicle's input for a step, and how it came about.
uint32 run_id  # Nodes ignore messages of other runs.
uint32 step
float64[] input  # The commanded acceleration (m/s^2), or a subsystem's inputs.
string status  # "ok", or what happened instead, such as "fallback".
float64 solve_ms  # The controller's whole time for the step (ms).
uint32 age  # Of the data held about the predecessor (steps). 0 if there is none.
uint32 age_forecast  # What the previous step's forecast said of that age. 0 if there was none.
bool clear  # Whether the input is also safe behind next_ahead, so that a manoeuvre may finish.
# Inputs for the following steps, row by row, should their commands not arrive in time. After
# them a vehicle brakes fully, and a general subsystem applies zero.
float64[] backup
float64 promise  # For how long after this step the vehicle has promised to brake only gently (s).
bool by_radio  # Whether the vehicle gives and awaits consent to manoeuvres by Packet.consent.
uint32 planned_age  # The age that the gap is sized for (steps). 0 if no age sizes it.
# If the vehicle has found in this step that an assumption is false: "position", "speed" or "accel"
# for a measurement that the model does not allow, or "range" for a sensor that the radio contradicts.
string breach
uint32 breach_suspect  # The vehicle whose packet is in question. 0 for the vehicle's own motion.
float64 breach_excess  # By how much, beyond all error bounds (m, m/s or m/s^2).
