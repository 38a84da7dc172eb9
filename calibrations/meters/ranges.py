"""Limits of error and CMCs in words. Each is a row of the method's input, over a range of flow."""

from django.utils.translation import gettext as _

from flowlab import units
from flowlab.formatting import formats
from flowlab.metrology.core.spec import JsonObject


def flow_of(row: JsonObject) -> tuple[units.Quantity, str]:
    """Return the quantity of a row's flows, and the ending of their keys."""
    by_mass = row.get("to_kg_s") is not None
    return (units.MASS_FLOW, "kg_s") if by_mass else (units.VOLUME_FLOW, "m3_s")


def range_text(row: JsonObject, unit: str) -> str:
    quantity, si = flow_of(row)
    ends = (formats.amount(row[f"{end}_{si}"], quantity, unit) for end in ("from", "to"))
    return " – ".join(ends)


def parts_text(row: JsonObject, of_reading_rel: float | None, unit: str) -> str:
    """Return a limit such as "0.1 % of the reading + 2 kg/h"."""
    quantity, si = flow_of(row)
    parts = []
    if constant := row.get(f"constant_{si}"):
        parts.append(formats.amount(constant, quantity, unit))
    if of_span := row.get("of_span_rel"):
        span = formats.amount(row[f"span_{si}"], quantity, unit)
        parts.append(_("%(part)s of %(span)s") % {"part": _percent(of_span), "span": span})
    if of_reading_rel:
        percent = _percent(of_reading_rel)
        parts.insert(0, _("%s of the reading") % percent if parts else percent)
    if row.get("parts") == "larger" and len(parts) > 1:
        return _("%s, whichever is larger") % f" {_('or')} ".join(parts)
    return " + ".join(parts)


def _percent(fraction: float) -> str:
    return formats.amount(fraction, units.RATIO, "%")
