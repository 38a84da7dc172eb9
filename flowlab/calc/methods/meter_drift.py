"""A meter over the years."""

from flowlab.calc.registry import Method
from flowlab.metrology.meters.drift import meter_drift

METHODS = [Method("meter-drift", meter_drift)]
