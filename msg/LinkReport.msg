# The links at the start of a step, ordered by receiver, then by sender.
uint32 run_id  # Nodes ignore messages of other runs.
uint32 step
uint32[] states  # The state of each link's Markov chain, from 0.
uint32[] ages  # The age of the newest packet that each link has delivered (steps).
