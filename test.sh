#!/usr/bin/env bash
# Sets everything up and runs the tests that `colcon test` runs. With "slow" it runs all the others,
# and with "quick" only those that start no nodes. Other arguments go to pytest.
cd "$(dirname "$0")" && source tools/venv.sh
parallel=(--numprocesses logical --maxprocesses 8 --dist worksteal)
case "${1:-}" in
  quick) exec pytest -m "not nodes and not slow" "${parallel[@]}" "${@:2}" ;;
  slow) chosen="slow" ;;
  "") chosen="not slow" ;;
  *) exec pytest "$@" ;;
esac
# Tests with deadlines run one at a time, and the work beside them yields the processor to them.
# Their report waits in the pipe until that work is done.
pytest -m "$chosen and deadlines" |
  (trap cat EXIT; nice -n 19 pytest -m "$chosen and not nodes" "${parallel[@]}" </dev/null)
# These mostly wait for discovery. Each worker has a DDS domain of its own.
pytest -m "$chosen and nodes and not deadlines" --numprocesses 3 --dist worksteal
