"""One result in a logbook, and one thing that gave none."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from loopbench.codes.names import ErrorCode
from loopbench.results.result import Result

DateOrigin = Literal["sweep", "recording", "analysis", "file"]


@dataclass(frozen=True, eq=False)
class Entry:
    """A result, with when it was made and where it is kept.

    Attributes:
        date: In UTC. `date_from` says whether it is the date of the sweep or of the recording, the day of the analysis,
            or the time at which the file was last changed.
        path: The recording's folder, or the file of results.
        job: Which of the recording's jobs gave it, from 0. It is None for a file of results.
        band: The name of its band. It is None for what is compared with nothing, such as a prediction.
    """

    result: Result
    date: datetime
    date_from: DateOrigin
    path: str
    note: str = ""
    job: int | None = None
    band: str | None = None

    @property
    def simulated(self) -> bool:
        return any(each.code == "simulated" for each in self.result.warnings)

    @property
    def frequency(self) -> float:
        """Where the loop is used: at its best match, or else where its quantities hold. It is 0 if there is none."""
        match = self.result.quantities.get("f_match") if self.result.kind == "loop" else None
        return max((match and match.value) or self.result.frequency or 0.0, 0.0)


@dataclass(frozen=True)
class LeftOut:
    """A recording or a file that gave no result, or not all of them. `message` names it, and gives the cause."""

    path: str
    code: ErrorCode
    message: str
