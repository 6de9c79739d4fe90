# Sourced from the top of the checkout: makes .venv, installs the package into it and activates it.
# The install is repeated only when a file that decides it has changed.
set -euo pipefail

# A sourced ROS, or the ROS wheels of another environment, must not leak into this one.
unset PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH _ROS_WHEELS_BOOTSTRAP_COMPLETE
[ -z "${ROS_DISTRO:-}" ] || unset LD_LIBRARY_PATH

# Modules are turned into bytecode at their first import, which must then be kept.
unset PYTHONDONTWRITEBYTECODE

[ -x .venv/bin/pip ] || "${PYTHON:-python3}" -m venv .venv
source .venv/bin/activate
wanted=$(find setup.py setup.cfg pyproject.toml CMakeLists.txt package.xml cmake msg srv -type f |
  sort | xargs cksum | cksum)${AOI_DMPC_ROS:-}
lost_messages() { [ ! -d aoi_dmpc_ros/msg ] && pip show --quiet ros-rclpy 2>/dev/null; }
if [ "$wanted" != "$(cat .venv/installed 2>/dev/null)" ] || lost_messages; then
  echo "Installing into .venv and building the messages; this takes a few minutes." >&2
  pip install --quiet --no-compile --editable '.[test]'
  echo "$wanted" >.venv/installed
fi
python cmake/compile_modules.py aoi_dmpc_ros/_compiled
