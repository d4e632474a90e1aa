"""Analysers, generators and receivers, through pyvisa. They know nothing of loops, and none has met hardware.

Each serial driver and each dialect file names the sources that its simulator follows, faults included. Where another
project's client has driven a simulator outside the test suite, it may not have met every command that the simulator
has.

The serial drivers of version 0.2 were run against firmware that was compiled for a PC, with its radio, screen and
operating system replaced and its timing estimated. The analysers measured a simulated loop with a Q_0 of 900, and each
driver says what came of it. Later changes have only been read against the sources and run on simulators.
"""
