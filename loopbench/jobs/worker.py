"""How a batch's worker process starts. It loads no library, so this takes hold at once."""

import os
import signal
import threading
from multiprocessing import parent_process

from loopbench.collector import collect_seldom


def start() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_seldom()
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)
