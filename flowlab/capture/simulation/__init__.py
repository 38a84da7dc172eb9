"""Simulated instruments that speak real protocols on loopback, for the demo and the tests."""
