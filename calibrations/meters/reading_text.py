"""A reading, and the figures of a meter's output, in words."""

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibrations.meters.outputs import Output
from flowlab.formatting import formats
from flowlab.metrology.core.spec import JsonObject
from flowlab.units import TIME


def reading_text(output: Output, unit: str, read: JsonObject, *, with_unit: bool = True) -> str:
    """Return a run's `reading` of the method's input as it was read."""

    def number(value: float) -> str:
        is_count = output.kind == "pulses"
        return formats.number(value if is_count else output.quantity.from_si(value, unit))

    if log := read.get("log"):
        return _("%d samples") % len(log["values"])
    if output.kind == "total":
        text = _("%(start)s to %(end)s") % {end: number(read[end]) for end in ("start", "end")}
    else:
        text = number(read["value"])
    if "pulses_s" in read:
        span = formats.amount(read["pulses_s"], TIME)
        words = _("%(count)s pulses in %(time)s") if with_unit else _("%(count)s in %(time)s")
        return words % {"count": text, "time": span}
    if not with_unit:
        return text
    return _("%s pulses") % text if output.kind == "pulses" else formats.with_unit(text, unit)


def output_text(output: Output, unit: str, flow_unit: str, meter: JsonObject) -> str:
    """Return the `meter` of the method's input in words."""
    parts = [str(output.title)]
    if nominal := meter.get("nominal_k"):
        parts.append(_("nominal K-factor %s") % formats.amount(nominal, output.quantity, unit))
    if output.kind == "current":
        shown = output.own_flow_unit(unit, flow_unit)
        ends = (formats.amount(meter[f"flow_at_{ma}_ma"], output.flow, shown) for ma in (4, 20))
        parts.append(_("span %s") % " – ".join(ends))
    if "resolution" in meter:
        resolution = formats.amount(meter["resolution"], output.quantity, unit)
        parts.append(_("resolution %s") % resolution)
    if output.kind == "total" and (end := meter.get("rolls_over_at")):
        parts.append(_("rolls over at %s") % formats.amount(end, output.quantity, unit))
    return str(capfirst("; ".join(parts)))
