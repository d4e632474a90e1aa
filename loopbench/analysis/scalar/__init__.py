"""A loop from the size of its reflection alone: a sweep of SWR, or three typed readings."""
