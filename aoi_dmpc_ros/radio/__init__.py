"""The simulated channel: what really becomes of each broadcast."""
