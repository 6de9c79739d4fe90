"""What is controlled: the dynamics, and what the leader is asked to do."""
