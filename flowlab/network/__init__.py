"""Serving the lab's network over HTTPS, without a proxy."""
