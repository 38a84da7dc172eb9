"""Flowlab: liquid flow by weighing, from readings to signed documents."""

from flowlab import aliases

__version__ = "0.2.0"

aliases.install()
