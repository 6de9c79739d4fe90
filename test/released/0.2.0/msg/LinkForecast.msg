# The age of one neighbour's data, in steps.
uint32 sender
uint32 age  # Now. In lockstep a vehicle waits for the packet that has this age.
uint32[] ahead  # ahead[l] bounds the age l + 1 steps from now, up to the forecast risk.
# For safe_mpc, rows of four: a lead, and from that lead on, bounds on this link's age, on the
# receiver's age along its chain of promises, and on the sender's. They ignore what passes in seconds.
uint32[] lasting
