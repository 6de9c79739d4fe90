"""The closed loop, and the building of its parts."""

from aoi_dmpc_ros.private import use_private_packages

use_private_packages()
