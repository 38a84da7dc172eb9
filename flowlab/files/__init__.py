"""Files, kept in the database so that each is saved in one transaction with its record."""
