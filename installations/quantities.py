"""The electrical quantities that instruments in the test line read."""

from flowlab.units import Quantity

CURRENT = Quantity("current", {"A": ("A",), "mA": ("mA",), "µA": ("uA", "uA")})
FREQUENCY = Quantity("frequency", {"Hz": ("Hz",), "kHz": ("kHz",)})
