"""From a trace to a circuit that explains it, with the uncertainty of each of its values."""
