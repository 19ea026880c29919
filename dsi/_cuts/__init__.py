"""The drivers that look for cuts."""
