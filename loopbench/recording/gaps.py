"""What keeps a recording from being a check.

This goes by what the recording holds. Releases 1 and 2 called a recording complete even if nothing had gone into it.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from loopbench.recording.refusals import JUDGEMENTS
from loopbench.results.result import Failure, Result

TRAFFIC_ONLY = ("identify", "tune")  # These commands record no job.
_MEASUREMENTS = ("sweep", "emit", "level", "capture")


def gaps(command: str, jobs: Sequence[Sequence[Result | Failure]], transcripts: Iterable[str]) -> Iterator[str]:
    """A sentence for each gap. `jobs` holds the outcomes of each job, which are none if they were never saved."""
    if not jobs and command not in TRAFFIC_ONLY:
        yield "It holds no result, so it checks nothing. An input could not be read, or the disk was full."
    elif not jobs and not any(map(has_measurement, transcripts)):
        yield "It holds no traffic of a finished measurement to play, so it checks nothing."
    for number, outcomes in enumerate(jobs, 1):
        if not outcomes:
            yield f"Job {number} has no result. It failed, or the disk was full."
        for each in outcomes:
            if isinstance(each, Failure) and each.code not in JUDGEMENTS:
                yield f"Job {number} ends in the error {each.code}, which checks no analysis: {each.message}"


def has_measurement(transcript: str) -> bool:
    """Whether an instrument in this transcript ever finished a sweep, a setting of its output or a reading."""
    call = None
    for line in transcript.splitlines():
        with suppress(ValueError):  # The writer may have been stopped in mid-line.
            event = json.loads(line)
            call = event.get("call", call) if isinstance(event, dict) else None
            if call in _MEASUREMENTS and "returned" in event:
                return True
    return False
