"""Controllers for real platoons: similar vehicles, actuator lag and standstill."""
