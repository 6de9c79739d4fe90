"""One vehicle's computer, built from its own settings alone. It knows no scenario and no plant."""
