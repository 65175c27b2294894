"""Real members: their sizes, their forces, and the sections that can govern."""
