"""Importing runs from files."""
