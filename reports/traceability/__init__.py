"""From a certificate down to its standards, and from a standard up to all that depends on it."""
