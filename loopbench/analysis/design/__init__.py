"""Working backwards from the parts at hand to what should be built."""
