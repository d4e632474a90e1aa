"""The match: which side of it a loop is on, and what to change in its feed."""
