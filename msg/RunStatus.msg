# The recorder's word on the run.
uint8 WAITING=0  # For nodes that are not ready yet.
uint8 RUNNING=1
uint8 ENDED=2
uint32 run_id  # Nodes ignore messages of other runs.
uint8 phase
uint32 recorded  # How many steps are on disk.
