"""A vehicle on its own computer, clock and odometry. Start at ``computer.py``.

It feeds the same controller and shield as a simulation does, and needs no ROS. Its words:

    course    the path that all vehicles share; a place is a distance along it
    fix       one reading of the odometry
    base      the robot's own drive, which takes commands, and holds the last until it times out
    start     a stretch of time within which all of a vehicle's packets stay true
"""

from aoi_dmpc_ros.private import use_private_packages

use_private_packages()
