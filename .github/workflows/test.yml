name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  colcon:
    runs-on: ubuntu-24.04
    container: ros:jazzy-ros-base
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/aoi_dmpc_ros
      - name: Install the dependencies
        run: |
          apt-get update
          apt-get install --yes python3-venv
          rosdep update --rosdistro jazzy
          rosdep install --from-paths src --ignore-src --rosdistro jazzy -y --skip-keys 'rqt_plot rviz2'
          python3 -m venv --system-site-packages /opt/venv
          /opt/venv/bin/pip install 'numpy<2' 'daqp~=0.11.0' 'mcap~=1.1' 'osqp~=1.0' 'pydantic~=2.7' rosbags
      - name: Build
        run: |
          source /opt/ros/jazzy/setup.bash
          source /opt/venv/bin/activate
          python -m colcon build
      - name: Test
        run: |
          source install/setup.bash
          source /opt/venv/bin/activate
          python -m colcon test --event-handlers console_direct+ --return-code-on-test-failure

  pip:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        python: ["3.10", "3.12"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Install and test
        run: ./test.sh
      - name: Lint
        if: matrix.python == '3.12'
        run: |
          .venv/bin/ruff check .
          .venv/bin/ruff format --check .
          .venv/bin/mypy
