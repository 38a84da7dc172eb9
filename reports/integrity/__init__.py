"""Comparing the database with what was signed."""
