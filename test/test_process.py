import os
import subprocess
import sys

import pytest

PROGRAM = """
import os, threading
from aoi_dmpc_ros.process import take_turns_in_batches

os.sched_setscheduler(0, {policy}, os.sched_param(0))
thread = threading.Thread(target=threading.Event().wait, daemon=True)
thread.start()
take_turns_in_batches()
print(os.sched_getscheduler(0), os.sched_getscheduler(thread.native_id))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's scheduler")
@pytest.mark.parametrize(("before", "after"), [("OTHER", "BATCH"), ("IDLE", "IDLE")])
def test_every_thread_takes_turns_in_batches_unless_the_user_chose_otherwise(before, after):
    program = PROGRAM.format(policy=f"os.SCHED_{before}")
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.split() == [str(getattr(os, f"SCHED_{after}"))] * 2
