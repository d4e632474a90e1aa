import subprocess
import sys

PARENT = """
import os, time
from loopbench.jobs.batch import _pool
pool = _pool(1)
print(pool.submit(os.getpid).result(), flush=True)
pool.submit(time.sleep, 30).result()
"""


def test_a_worker_ends_when_its_parent_is_killed():
    """The worker holds the parent's standard output, which therefore closes only when both have ended."""
    with subprocess.Popen([sys.executable, "-c", PARENT], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as parent:
        assert int(parent.stdout.readline()) != parent.pid
        parent.kill()
        parent.communicate(timeout=20)
