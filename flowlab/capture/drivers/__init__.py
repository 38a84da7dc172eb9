"""One module for each protocol. Its `DRIVERS` maps the protocol's names to a subclass of `Channel`.

A driver only reads. What it sends is a constant, a SCPI query from a short list, or Modbus function
3 or 4, so no configuration can make it tare a scale or write a register.
"""

from functools import cache

from flowlab.capture.channel import Channel
from flowlab.discovery import submodules


@cache
def drivers() -> dict[str, type[Channel]]:
    modules = submodules(__name__)
    return {name: driver for module in modules for name, driver in module.DRIVERS.items()}
