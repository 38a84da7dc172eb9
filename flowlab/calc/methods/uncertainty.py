"""ISO 5168."""

from flowlab.calc.registry import Method
from flowlab.metrology.regression import polynomial_fit
from flowlab.metrology.statistics import pooled, statistics, tolerance

METHODS = [
    Method("statistics", statistics),
    Method("pooled", pooled),
    Method("tolerance-factor", tolerance),
    Method("polynomial-fit", polynomial_fit),
]
