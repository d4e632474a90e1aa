"""Second experiments, each of which replaces an assumption with a measurement."""
