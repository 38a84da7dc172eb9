"""From a scale's readings to mass and flow (ISO 4185)."""
