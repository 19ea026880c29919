"""Seeded graphs. The order of the random draws defines them, so keep it."""
