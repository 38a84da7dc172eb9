"""Flow by the transit time of a tracer (ISO 2975-7). See docs/methods/tracer.md."""
