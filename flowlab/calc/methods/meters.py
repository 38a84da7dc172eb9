"""ISO 5168, annex H."""

from flowlab.calc.registry import Method
from flowlab.metrology.meters.adjustment import meter_adjustment
from flowlab.metrology.meters.calibration import meter_calibration
from flowlab.metrology.meters.point import meter_point

METHODS = [
    Method("meter-adjustment", meter_adjustment),
    Method("meter-point", meter_point),
    Method("meter-calibration", meter_calibration),
]
