"""Building programs from array expressions."""
