"""The frequency and the loaded Q of a peak, a notch or a ring-down, from volts alone."""
