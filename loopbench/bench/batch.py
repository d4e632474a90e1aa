"""Running one job on many files. A bad file becomes a `Failure`, and the rest still run."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import ExitStack, contextmanager, suppress

from loopbench.analysis.results import Failure, Result
from loopbench.errors import LoopbenchError

Job = Callable[[str], Sequence[Result]]
Outcomes = list[Result | Failure]

WORKER_START = 1.0
"""About how many seconds a new process takes to load the libraries."""

_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MOST_WORKERS = 31


def run_batch(job: Job, sources: Sequence[str], advance: Callable[[], None] = lambda: None) -> Outcomes:
    """Return the outcomes in the order of `sources`, calling `advance` once for each source.

    This process starts alone and times the work. When what is left would pay for more processes, they start from
    the far end while this one carries on, so that their start costs no waiting. `job` must be picklable.
    """
    outcomes: Outcomes = []
    futures: dict[int, Future[Outcomes]] = {}
    awaited: list[int] = []
    counted, shared, started = 0, False, 0.0
    with ExitStack() as stack:
        for index, source in enumerate(sources):
            outcomes += _collect(futures.get(index), job, source)
            while awaited and (awaited[-1] <= index or futures[awaited[-1]].done()):
                awaited.pop()
            finished = index + 1 + (len(sources) - 1 - (awaited[-1] if awaited else index) if futures else 0)
            for _ in range(counted, finished):
                advance()
            counted = finished
            if index == 0:  # The first file pays for imports, and says little of the pace.
                started = time.monotonic()
            elif not shared and (workers := _workers((time.monotonic() - started) / index, len(sources) - index - 1)):
                shared = True
                # Where processes cannot be had, this one does all the work.
                with suppress(OSError, NotImplementedError, BrokenExecutor), _inherited_by_workers():
                    pool = _pool(workers)
                    stack.callback(pool.shutdown, cancel_futures=True)
                    for later in range(len(sources) - 1, index, -1):
                        futures[later] = pool.submit(_attempt, job, sources[later])
                awaited = sorted(futures)
    return outcomes


def _attempt(job: Job, source: str) -> Outcomes:
    try:
        return list(job(source))
    except LoopbenchError as error:
        return [Failure(source, error.code, error.message)]
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        message = f"{source}: loopbench failed on this file ({cause}). Please report this, with the file."
        return [Failure(source, "internal-error", message)]


def _collect(future: Future[Outcomes] | None, job: Job, source: str) -> Outcomes:
    """Take a worker's answer, or do the job here if no worker has begun it or the worker died."""
    if future is not None and not future.cancel():
        with suppress(BrokenExecutor):
            return future.result()
    return _attempt(job, source)


def _workers(seconds_each: float, left: int) -> int:
    """How many more processes would each have work for longer than they take to start."""
    return max(0, min(_cores() - 1, left - 1, int(seconds_each * left / WORKER_START) - 1, _MOST_WORKERS))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _pool(workers: int) -> Executor:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    return ProcessPoolExecutor(workers, get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN))


@contextmanager
def _inherited_by_workers() -> Iterator[None]:
    """Processes started in here use one BLAS thread each, and leave Ctrl-C to this one."""
    with ExitStack() as undo:
        for name in _THREAD_LIMITS:
            if name in os.environ:
                undo.callback(os.environ.update, {name: os.environ[name]})
            else:
                undo.callback(os.environ.pop, name)
            os.environ[name] = "1"
        if threading.current_thread() is threading.main_thread():
            undo.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN))
        yield
