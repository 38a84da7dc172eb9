"""How a result is stated."""

from flowlab.calc.registry import Method
from flowlab.metrology.conformity import conformity, en_number, water_meter_limits
from flowlab.metrology.rounding import with_uncertainty
from flowlab.metrology.spec import Positive, Result, Spec


class Stated(Spec):
    value: float
    expanded: Positive


def rounding(stated: Stated) -> Result:
    """U to two significant digits, and the value to the same place (ILAC P14)."""
    value, expanded = with_uncertainty(stated.value, stated.expanded)
    return {"value_text": f"{value:f}", "expanded_text": f"{expanded:f}"}


METHODS = [
    Method("rounding", rounding),
    Method("conformity", conformity),
    Method("en-number", en_number),
    Method("water-meter-limits", water_meter_limits),
]
