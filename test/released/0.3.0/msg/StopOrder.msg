# The newest order to stop the whole platoon, or to release it, that a vehicle on board knows of.
uint32 number  # Orders count up. 0 is none.
uint32 token  # Drawn at random for each stop. A release has that of the stop which it ends.
bool stopped
