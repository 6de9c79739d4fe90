"""Lossy links, ages of information, schedules and forecasts."""
