"""A tuning capacitor: what it is, and whether it will do."""
