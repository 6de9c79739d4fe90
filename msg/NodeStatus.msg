# A node's heartbeat, twice a second.
uint32 run_id  # Nodes ignore messages of other runs.
string node  # Such as "kinematic_plant" or "vehicle_2".
bool ready  # Whether it is connected to all that it listens to.
string scenario_digest  # As in RunStatus. Empty is not checked.
uint32 dropped  # Packets that it has refused since it started.
