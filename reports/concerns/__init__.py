"""What comes to light after a signing, and puts a valid document in doubt."""
