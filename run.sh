#!/usr/bin/env bash
# Sets everything up and runs the paper's platoon on ROS nodes. Arguments go to `aoi-dmpc live`.
cd "$(dirname "$0")" && source tools/venv.sh
exec aoi-dmpc live paper "$@"
