"""The version, in a file of its own so that any layer may state it."""

VERSION = "0.3.0"
