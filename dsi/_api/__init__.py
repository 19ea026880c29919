"""What the public functions share: arguments, the forms of parts, reporting, and certificates."""
