"""The model of the links, which the simulated channel follows and the network controller may be told."""
