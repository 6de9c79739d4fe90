#!/usr/bin/env bash
# Sets everything up and runs the tests. Arguments go to pytest.
cd "$(dirname "$0")" && source tools/venv.sh
exec pytest "$@"
