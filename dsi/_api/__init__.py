"""What the public functions share: arguments, reporting, and the file of a certificate."""
