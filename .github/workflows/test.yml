name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  AOI_DMPC_COMPILED: required
  ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST

jobs:
  colcon:
    runs-on: ubuntu-24.04
    container: ros:jazzy-ros-base
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
        with:
          path: src/aoi_dmpc_ros
      - name: Install the dependencies
        run: |
          apt-get update
          rosdep update --rosdistro jazzy
          source /opt/ros/jazzy/setup.bash
          rosdep install --from-paths src --ignore-src -y
      - name: Build
        run: |
          source /opt/ros/jazzy/setup.bash
          colcon build --cmake-args -DAOI_DMPC_SLOW_TESTS=ON
      - name: Run the paper's platoon
        run: |
          source install/setup.bash
          ros2 launch aoi_dmpc_ros platoon.launch.py
          grep '"complete": true' runs/*/summary.json
      - name: Test
        run: |
          source install/setup.bash
          colcon test --event-handlers console_direct+ --return-code-on-test-failure

  pip:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        python: ["3.10", "3.12"]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - name: Install and test
        run: ./test.sh && ./test.sh slow
      - name: Lint
        if: matrix.python == '3.12'
        run: |
          .venv/bin/ruff check .
          .venv/bin/ruff format --check .
          .venv/bin/mypy
          .venv/bin/lint-imports

  proof:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - name: Install Coq
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends coq libcoq-coquelicot
      - name: Check the proof
        run: proof/check
