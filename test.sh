#!/usr/bin/env bash
# Sets everything up and runs the tests. Arguments go to pytest.
cd "$(dirname "$0")" && source tools/venv.sh
[ $# -eq 0 ] || exec pytest "$@"
pytest -m "not nodes" --numprocesses logical --maxprocesses 8 --dist worksteal
pytest -m nodes # These have deadlines, so they get the machine to themselves.
