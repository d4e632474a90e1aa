"""How strong the field of a transmitting loop is, and how far to keep away."""
