"""The geometry of the platoon's way: a route through SUMO's roads, or a course on a floor."""
