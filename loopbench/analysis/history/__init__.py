"""A loop over time: which results belong together, and whether each band has got better or worse."""
