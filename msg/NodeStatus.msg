# A node's heartbeat. The first one says that it is ready.
uint32 run_id  # Nodes ignore messages of other runs.
string node  # Such as "kinematic_plant" or "vehicle_2".
string scenario_digest  # Differs between nodes that were given different scenarios.
