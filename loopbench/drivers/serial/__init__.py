"""Drivers for the instruments that appear as a serial port: NanoVNAs, RigExperts, tinySAs and DDS generators."""

from loopbench.drivers.serial.detect import attach

__all__ = ["attach"]
