"""The log of requests and errors, and metrics for Prometheus."""
