"""The scenario format, and readers for the files that it names."""
