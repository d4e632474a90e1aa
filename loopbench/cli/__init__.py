"""The command line. Commands import the numerical libraries when they run, so that `--help` is quick."""

import gc
import os
import sys

_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main() -> None:
    """Run `loopbench`, and exit with its status."""
    # The fits are small, and several BLAS threads only slow them. This must be said before numpy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading the libraries makes many objects and no garbage. Looking for some took a fifth of a short run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        from loopbench.cli.app import run

        run()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    finally:
        gc.freeze()  # Nor is there any use in looking on the way out.
