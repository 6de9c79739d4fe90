"""The nodes of vehicles that run on board. They need no scenario, recorder or common clock."""
