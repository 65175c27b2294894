"""Many cases at once: their running, their checkpoint, and the one φ that suits them best."""
