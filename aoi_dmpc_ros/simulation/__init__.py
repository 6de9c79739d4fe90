"""The closed loop, and the building of its parts."""
