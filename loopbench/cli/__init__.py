"""The command line. Commands import the numerical libraries when they run, so that `--help` is quick."""

import gc
import os
import sys

from loopbench.collector import collect_seldom

_INTERRUPTED = 130


def main() -> None:
    """Run `loopbench`, and exit with its status."""
    # The fits are small, and several BLAS threads only slow them. This must be said before numpy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_seldom()
    try:
        from loopbench.cli.app import run

        run()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    finally:
        gc.freeze()  # There is no use in looking for garbage on the way out.
