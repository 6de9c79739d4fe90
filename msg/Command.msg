# A vehicle's input for a step, and how it came about.
uint32 run_id  # Nodes ignore messages of other runs.
uint32 step
float64[] input  # The commanded acceleration (m/s^2).
string status  # "ok", or what happened instead, such as "fallback".
float64 solve_ms  # The controller's whole time for the step (ms).
uint32 age  # Of the data held about the predecessor (steps). 0 if there is none.
uint32 age_forecast  # What the previous step's forecast said of that age. 0 if there was none.
