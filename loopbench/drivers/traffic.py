"""A transcript of all that passes between a driver and its instrument: JSON, one timed event a line."""

import json
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import asdict
from typing import TypeVar

import numpy as np
from skrf import Network

from loopbench.drivers.instruments import Role, Setup
from loopbench.drivers.link import Link
from loopbench.drivers.oscilloscope import Capture
from loopbench.drivers.revisions import revisions
from loopbench.errors import InstrumentError, LoopbenchError
from loopbench.formats.writing import tags

FORMAT = 1

_T = TypeVar("_T")


class Tap:
    """A `Link` that hands each line of its transcript to `write`. Bytes are written as Latin-1 text."""

    def __init__(self, link: Link, role: Role | None, setup: Setup, write: Callable[[str], None]) -> None:
        self.resource, self.serial = link.resource, link.serial
        self._link, self._started = link, time.monotonic()
        self._write: Callable[[str], object] = write
        self._urgent = role == "generator"
        head = {"resource": self.resource, "serial": self.serial, "role": role, "setup": asdict(setup)}
        drivers = dict(revisions(self.serial))
        write(json.dumps({"loopbench": "traffic", "format": FORMAT, **head, "revisions": drivers}) + "\n")

    def call(self, name: str, arguments: Mapping[str, object], action: Callable[[], _T]) -> _T:
        """Run one of the driver's methods, between a line that says which and one that says how it ended."""
        with self._written_afterwards() if self._urgent or name == "close" else nullcontext():
            self._log({"call": name, "with": arguments})
            try:
                result = action()
            except LoopbenchError as error:
                self._log({"raised": error.code})
                raise
            self._log({"returned": digest(result)})
        return result

    def write(self, data: bytes) -> None:
        self._pass("write", data.decode("latin-1"), lambda: self._link.write(data))

    def read_until(self, end: bytes, timeout: float) -> bytes:
        return self._pass("read_until", end.decode("latin-1"), lambda: self._link.read_until(end, timeout))

    def read_exactly(self, count: int, timeout: float) -> bytes:
        return self._pass("read_exactly", count, lambda: self._link.read_exactly(count, timeout))

    def drain(self, quiet: float = 0.05) -> bytes:
        return self._pass("drain", None, lambda: self._link.drain(quiet))

    def pause(self, seconds: float) -> None:
        self._link.pause(seconds)

    def set_baud(self, rate: int, stop_bits: int = 1) -> None:
        self._pass("set_baud", rate, lambda: self._link.set_baud(rate, stop_bits))

    def reopen(self) -> None:
        self._pass("reopen", None, self._link.reopen)

    def close(self) -> None:
        self._link.close()

    @contextmanager
    def _written_afterwards(self) -> Iterator[None]:
        """A slow or full disk must neither keep a generator from going off, nor hide the error that says it did not."""
        lines: list[str] = []
        write, self._write = self._write, lines.append

        def flush() -> None:
            self._write = write
            for line in lines:
                write(line)

        try:
            yield
        except BaseException:
            with suppress(LoopbenchError, OSError):
                flush()
            raise
        flush()

    def _pass(self, name: str, argument: object, action: Callable[[], _T]) -> _T:
        try:
            result = action()
        except InstrumentError as error:
            self._log({name: argument, "fault": [error.code, error.message]})
            raise
        self._log({name: argument} | ({"got": result.decode("latin-1")} if isinstance(result, bytes) else {}))
        return result

    def _log(self, event: Mapping[str, object]) -> None:
        self._write(json.dumps({"t": round(time.monotonic() - self._started, 3), **event}) + "\n")


def digest(result: object) -> object:
    """What a driver returned, as a little plain data. A sweep is summed with weights, so that order counts."""
    if isinstance(result, Network):
        weight = np.linspace(1, 2, len(result.f))
        sums = [weight @ result.f, *(weight @ result.s[:, :, 0]).view(float)]
        return [len(result.f), tags(result).get("device-correction"), *map(float, sums)]
    if isinstance(result, Capture):
        weight = np.linspace(1, 2, result.volts.shape[1])
        sums = [*(result.volts @ weight), *(result.volts**2 @ weight)]
        return [len(weight), *map(float, (result.interval, *result.spans, *sums)), *map(bool, result.clipped)]
    if hasattr(result, "identity"):
        return str(result.identity)
    return list(result) if isinstance(result, tuple) else result
