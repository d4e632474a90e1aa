import json
import os
import subprocess
import sys

import pytest

PARENT = """
import os, sys, time
from loopbench.jobs import batch
batch._method = lambda: sys.argv[1]
pool = batch._pool(1)
print(pool.submit(os.getpid).result(), flush=True)
pool.submit(time.sleep, 30).result()
"""


@pytest.mark.parametrize("method", ["spawn", "fork"] if sys.platform == "linux" else ["spawn"])
def test_a_worker_ends_when_its_parent_is_killed(method):
    """The worker holds the parent's standard output, which therefore closes only when both have ended."""
    with subprocess.Popen(
        [sys.executable, "-c", PARENT, method], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as parent:
        assert int(parent.stdout.readline()) != parent.pid
        parent.kill()
        parent.communicate(timeout=20)


SHARED = """
import os
from loopbench.cli import main
from loopbench.jobs import batch
batch._workers = lambda *_: int(os.environ["WORKERS"])
main()
"""


def test_a_batch_gives_the_same_with_workers_as_without(fixtures):
    files = [str(fixtures / "cases" / name) for name in ("thin-cable.s1p", "long-cable.s1p", "missing.s1p")] * 4

    def printed(workers):
        command = [sys.executable, "-W", "error", "-c", SHARED, "characterize", "--json", *files]
        done = subprocess.run(command, env=os.environ | {"WORKERS": workers}, capture_output=True, check=False)
        return done.returncode, [each.get("quantities") or each["error"] for each in json.loads(done.stdout)["results"]]

    assert printed("2") == printed("0")
