"""Drafting, reviewing and signing many documents at once."""
