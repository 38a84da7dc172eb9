"""Automatic backups, and the document numbers of a lab that was restored."""
