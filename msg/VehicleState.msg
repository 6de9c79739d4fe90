# What one vehicle knows of itself at the start of a step.
uint32 run_id  # Nodes ignore messages of other runs.
uint32 step  # From 0.
float64[] state  # Position of the front bumper (m), speed (m/s), acceleration (m/s^2).
