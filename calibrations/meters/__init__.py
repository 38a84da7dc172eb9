"""Customers' flowmeters, and their calibration on a rig (ISO 5168, annex H)."""
