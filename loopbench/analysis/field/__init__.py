"""A loop in the known field of a small transmitting loop."""
