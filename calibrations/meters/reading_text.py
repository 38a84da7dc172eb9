"""A reading, and the figures of a meter's output, in words."""

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibrations.meters.outputs import Output
from flowlab.formatting import formats
from flowlab.metrology.core.spec import JsonObject


def reading_text(
    output: Output, unit: str, flow_unit: str, read: JsonObject, result: JsonObject
) -> str:
    """From a run's `reading` in the method's input, and its result."""
    quantity = None if output.kind == "pulses" else output.quantity

    def amount(value: float) -> str:
        return formats.amount(value, quantity, unit) if quantity else formats.number(value)

    if log := read.get("log"):
        samples = _("%d samples") % len(log["values"])
        if "indicated" not in result or output.kind == "pulses":
            return samples
        # A total or a current is shown as the flow that it stands for.
        shown = (
            unit if output.kind == "rate" else flow_unit if output.measures == "volume" else "kg/h"
        )
        return f"{formats.amount(result['indicated'], output.flow, shown, 5)}, {samples}"
    if output.kind == "total":
        start = formats.number(output.quantity.from_si(read["start"], unit))
        return f"{start} – {amount(read['end'])}"
    return amount(read["value"]) if quantity else _("%s pulses") % amount(read["value"])


def output_text(output: Output, unit: str, flow_unit: str, meter: JsonObject) -> str:
    """From the method's `meter`."""
    parts = [str(output.title)]
    if nominal := meter.get("nominal_k"):
        parts.append(_("nominal K-factor %s") % formats.amount(nominal, output.quantity, unit))
    if output.kind == "current":
        shown = flow_unit if output.measures == "volume" else "kg/h"
        ends = (formats.amount(meter[f"flow_at_{ma}_ma"], output.flow, shown) for ma in (4, 20))
        parts.append(_("span %s") % " – ".join(ends))
    if "resolution" in meter:
        parts.append(
            _("resolution %s") % formats.amount(meter["resolution"], output.quantity, unit)
        )
    return str(capfirst("; ".join(parts)))
