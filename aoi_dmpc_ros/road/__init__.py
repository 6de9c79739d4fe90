"""The geometry of the platoon's way."""
