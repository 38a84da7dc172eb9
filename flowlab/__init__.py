"""Flowlab: liquid flow by weighing, from readings to signed documents."""

__version__ = "0.1.0"
