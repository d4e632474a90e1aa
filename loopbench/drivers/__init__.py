"""Analysers, generators and receivers, through pyvisa. They know nothing of loops, and none has met hardware."""
