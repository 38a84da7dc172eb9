"""How a rig's liquid gets its density, as pages and documents show it."""

from django.utils.translation import gettext as _

from flowlab.calc import parse
from flowlab.formatting import formats
from flowlab.metrology.core.spec import JsonObject, array
from flowlab.metrology.properties.liquid import Liquid
from flowlab.units import DENSITY, EXPANSION, TEMPERATURE
from flowlab.web.sheets import Col, Sheet

_POWERS = ("", " Δt", " Δt²", " Δt³", " Δt⁴", " Δt⁵", " Δt⁶")


def density_source(liquid: JsonObject) -> str:
    """Return in a sentence or two where the density comes from. `liquid` is the methods' input."""
    uncertainty = _("U = %s (k = 2)") % formats.amount(liquid["expanded_kg_m3"], DENSITY)
    if liquid["kind"] == "water":
        return f"{_water(liquid)}; {uncertainty}."
    reference = formats.amount(liquid["reference_temperature_c"], TEMPERATURE)
    if table := liquid.get("density_table"):
        return _("Interpolated in a table of %(rows)d rows; %(uncertainty)s.") % {
            "rows": len(table),
            "uncertainty": uncertainty,
        }
    if coefficients := liquid.get("density_polynomial"):
        return _(
            "(%(terms)s) kg/m³, where Δt = t − %(reference)s, from %(low)s to %(high)s; %(u)s."
        ) % {
            "terms": _polynomial(coefficients),
            "reference": reference,
            "low": formats.amount(liquid["polynomial_from_c"], TEMPERATURE),
            "high": formats.amount(liquid["polynomial_to_c"], TEMPERATURE),
            "u": uncertainty,
        }
    expansion = formats.amount(liquid["expansion_per_k"], EXPANSION, "ppm/K")
    if "expansion_expanded_per_k" in liquid:
        expansion += f" ± {formats.amount(liquid['expansion_expanded_per_k'], EXPANSION, 'ppm/K')}"
    return _("%(density)s at %(reference)s; %(u)s. The cubic expansion is %(expansion)s.") % {
        "density": formats.amount(liquid["density_kg_m3"], DENSITY),
        "reference": reference,
        "u": uncertainty,
        "expansion": expansion,
    }


def _water(liquid: JsonObject) -> str:
    source = _("Calculated for pure water, by Tanaka's formula and above 40 °C by IAPWS")
    if liquid.get("table"):
        source = _("Calculated for pure water, by the table of ISO 4185, annex B")
    if offset := liquid.get("offset_kg_m3"):
        source += _(", corrected by %s") % formats.amount(offset, DENSITY)
    return source


def _polynomial(coefficients: list[float]) -> str:
    terms = [formats.number(coefficients[0])]
    for coefficient, power in zip(coefficients[1:], _POWERS[1:], strict=False):
        if coefficient:
            terms.append(
                f"{'−' if coefficient < 0 else '+'} {formats.number(abs(coefficient))}{power}"
            )
    return " ".join(terms)


def densities_sheet(rig: JsonObject) -> Sheet | None:
    """Return another liquid's table, or else what its formula gives over the rig's range."""
    liquid = rig["liquid"]
    if liquid["kind"] == "water":
        return None
    temperature = Col("temperature_c", _("Temperature"), TEMPERATURE)
    if table := liquid.get("density_table"):
        rows = sorted(table, key=lambda row: row["temperature_c"])
        return Sheet("", [temperature, Col("density_kg_m3", _("Density"), DENSITY)], rows)
    low, high = rig["min_temperature_c"], rig["max_temperature_c"]
    temperatures = sorted({low, (low + high) / 2, high})
    densities = parse(Liquid, liquid).density(array(temperatures)).tolist()
    rows = [
        {"temperature_c": celsius, "density_kg_m3": density}
        for celsius, density in zip(temperatures, densities, strict=True)
    ]
    density = Col("density_kg_m3", _("Calculated density"), DENSITY, digits=6)
    return Sheet("", [temperature, density], rows)
