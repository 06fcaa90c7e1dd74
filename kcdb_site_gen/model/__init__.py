"""The values that the other layers pass to each other."""
