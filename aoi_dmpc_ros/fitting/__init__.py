"""Finds the model of a vehicle, and bounds on its errors, from a log."""
