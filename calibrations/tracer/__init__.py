"""Flow by a tracer's transit time (ISO 2975-7)."""
