"""Watching a rig between its verifications."""

from flowlab.calc.registry import Method
from flowlab.metrology.stats.control import control_chart

METHODS = [Method("control-chart", control_chart)]
