"""The network controller, after Section III of the paper. It knows only what it is told.

Numbers such as (1) are the paper's; docs/theory/tube-mpc.md lists them all. The docstrings of this folder
share these symbols, each for one link:

    a       the age of the receiver's data, in steps
    v       1 if the sender broadcasts in a slot, else 0
    q       the chance of delivery in each state of the link's Markov chain, shape (states,)
    T       the chain's transition matrix, shape (states, states)
    sigma   the distribution of the chain's state, a row vector
    N       the number of slots planned ahead; a slot lasts one step
"""
