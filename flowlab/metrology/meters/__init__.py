"""The calibration of a flowmeter on a rig (ISO 5168, annex H)."""
