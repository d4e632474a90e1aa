"""The loop over ground: what reaches the sky, the gain, and the part of the resistance that the soil causes."""
