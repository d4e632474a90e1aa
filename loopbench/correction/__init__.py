"""Removing the analyser, the cable and the fixture from a sweep."""
