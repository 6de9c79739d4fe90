"""Which processes a run has, and their parameters. Nothing here imports ROS."""
