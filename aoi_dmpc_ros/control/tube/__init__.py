"""The paper's robust distributed MPC. Start at :class:`~aoi_dmpc_ros.control.tube.mpc.TubeMpc`.

Numbers such as (14) and Assumption 3 are the paper's; docs/theory/tube-mpc.md lists them all. The
docstrings of this folder share these symbols:

    k         the current step
    H         the horizon, in steps
    m, m_j    the length of the own input, and of neighbour j's
    n         the length of X
    X         the stacked state: the own, then each neighbour's (the paper's bold x)
    v         the own nominal inputs over the horizon, shape (H m,)
    delta     the neighbours' deviations from their plans, then any process noise; shape (d,)
    K         the feedback on delta, shape (H m, d); in the terminal law, the gain on X
    C u <= b  an input set; its rows are its facets
    xi        the last delay + 1 stacked states, where delay is the worst-case age minus 1

Ages and delays count steps. States and inputs have the units of the user's model: in a platoon a
state is (position in m, speed in m/s), and an input is an acceleration in m/s^2.
"""
