"""How a result is stated."""

from typing_extensions import TypedDict

from flowlab.calc.registry import Method
from flowlab.metrology.core.rounding import with_uncertainty
from flowlab.metrology.core.spec import Positive, Spec
from flowlab.metrology.meters.conformity import conformity, en_number, water_meter_limits


class Stated(Spec):
    value: float
    expanded: Positive


class RoundedResult(TypedDict):
    value_text: str
    expanded_text: str


def rounding(stated: Stated) -> RoundedResult:
    """U to two significant digits, and the value to the same place (ILAC P14)."""
    value, expanded = with_uncertainty(stated.value, stated.expanded)
    return {"value_text": f"{value:f}", "expanded_text": f"{expanded:f}"}


METHODS = [
    Method("rounding", rounding),
    Method("conformity", conformity),
    Method("en-number", en_number),
    Method("water-meter-limits", water_meter_limits),
]
