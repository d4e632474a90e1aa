"""Drivers for SCPI instruments. What differs between makes is in tables, called dialects."""

from loopbench.drivers.scpi.detect import attach
from loopbench.drivers.scpi.dialect import read_dialect

__all__ = ["attach", "read_dialect"]
