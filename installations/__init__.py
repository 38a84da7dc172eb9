"""Rigs, their instruments and standards, and the checks that show them fit."""
