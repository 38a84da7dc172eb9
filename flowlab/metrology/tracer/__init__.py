"""Flow by the transit time of a tracer (ISO 2975-7). docs/tracer.md states every choice."""
