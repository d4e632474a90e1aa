"""Which loopbench wrote a recording's results, and how that stands to the one that replays them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from loopbench import version

_RELEASE = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,9})*")


@dataclass(frozen=True)
class Versions:
    """`recorded` is None where the recording does not say."""

    recorded: str | None
    now: str

    @classmethod
    def of(cls, manifest: Mapping[str, Any]) -> "Versions":
        """Results that were accepted belong to the version that accepted them."""
        software = manifest.get("software")
        recorded = manifest.get("accepted_by") or (software.get("loopbench") if isinstance(software, dict) else None)
        return cls(recorded if isinstance(recorded, str) else None, version.VERSION)

    @property
    def differ(self) -> bool:
        return self.recorded not in (None, self.now)

    @property
    def upgraded(self) -> bool:
        """Whether this loopbench is the later of the two. A version that cannot be read is not taken for earlier."""
        then, now = _numbers(self.recorded or ""), _numbers(self.now)
        return bool(then) and now > then


def _numbers(text: str) -> tuple[int, ...]:
    release = _RELEASE.match(text)
    return tuple(map(int, release[0].split("."))) if release else ()
