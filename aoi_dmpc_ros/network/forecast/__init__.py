"""Forecasts of each link's age, and the link models that they rest on."""
