"""Circuits, fitting and uncertainty. Nothing here reads or writes a file."""
