"""Reads users' tables, speed traces and radio logs. Knows nothing of scenarios."""

from aoi_dmpc_ros.private import use_private_packages

use_private_packages()
