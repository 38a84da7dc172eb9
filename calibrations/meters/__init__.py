"""Customers, their meters, and calibrations of them (ISO 5168, annex H)."""
