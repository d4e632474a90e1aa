"""Recordings: folders that hold a measurement whole, and that can be run again without any instrument."""
