"""Instruments and uncertainty budgets as pages and documents show them."""

from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.charts import Bars
from flowlab.formatting import formats
from flowlab.metrology.core.spec import JsonObject
from flowlab.web.sheets import Col, Figure, Sheet
from installations.models import Instrument

_FIGURES = {
    "nominal_kg": ("", units.MASS, ""),
    "resolution_kg": (_("resolution"), units.MASS, ""),
    "resolution_s": (_("resolution"), units.TIME, ""),
    "resolution_k": (_("resolution"), units.TEMPERATURE_STEP, ""),
    "mpe_kg": (_("MPE"), units.MASS, ""),
    "expanded_kg": ("U =", units.MASS, ""),
    "expanded_s": ("U =", units.TIME, ""),
    "expanded_rel": (_("plus"), units.RATIO, "ppm"),
    "expanded_k": ("U =", units.TEMPERATURE_STEP, ""),
    "error_kg": (_("error"), units.MASS, ""),
    "error_k": (_("error"), units.TEMPERATURE_STEP, ""),
}
_DISTRIBUTIONS = {"student": _("Student's t"), "offset": _("offset")}


def specification(facts: JsonObject) -> str:
    """An instrument's or a certificate's figures in a line."""
    parts = [
        f"{words} {formats.amount(facts[key], quantity, unit)}".strip()
        for key, (words, quantity, unit) in _FIGURES.items()
        if key in facts
    ]
    if "count" in facts:
        parts[0] = f"{facts['count']} × {parts[0]}"
    if "coverage_factor" in facts and any(key.startswith("expanded") for key in facts):
        parts.append(f"k\xa0=\xa0{formats.number(facts['coverage_factor'])}")
    return ", ".join(parts)


def instruments_sheet(instruments: list[JsonObject]) -> Sheet:
    """From the facts that a basis holds."""
    columns = [
        Col(lambda i: f"{Instrument.Kind(i['kind']).label} {i['code']}", _("Instrument")),
        Col(lambda i: ", ".join(filter(None, [i["description"], i["serial"]])), _("Model, serial")),
        Col(lambda i: specification(i | (i["certificate"] or {})), _("Figures")),
        Col(
            lambda i: i["certificate"] and "{number}, {issuer}".format(**i["certificate"]),
            _("Certificate"),
        ),
        Col(lambda i: formats.moment((i["certificate"] or {}).get("due_on")), _("Due")),
    ]
    return Sheet("", columns, instruments)


def budget_sheet(budget: JsonObject) -> Sheet:
    """The table of ISO 5168, 10.2, with the limits of ISO 9368-1 beside it."""

    def source(row: JsonObject) -> str:
        symbol = f", {row['symbol']}" if row["symbol"] else ""
        return f"{row['label']}{symbol}" + ("\xa0*" if row["volume_only"] else "")

    def sensitivity(row: JsonObject) -> str:
        unit = f"({row['unit']})" if "/" in row["unit"] else row["unit"]
        return formats.number(row["sensitivity_rel"], 3) + (f"\xa0/{unit}" if unit else "")

    columns = [
        Col(source, _("Source"), symbols=True, wide=True),
        Col(lambda r: _DISTRIBUTIONS.get(r["distribution"], r["distribution"]), _("Distribution")),
        Col(
            lambda r: formats.with_unit(formats.number(r["u"], 2), r["unit"]),
            _("Standard uncertainty"),
            numeric=True,
        ),
        Col(sensitivity, _("Relative sensitivity"), numeric=True),
        Col("u_rel", _("Contribution"), units.RATIO, "%", 2),
        Col(lambda r: formats.dof(r["dof"]), _("Degrees of freedom"), numeric=True),
        Col("limit_rel", _("Limit in E_S"), units.RATIO, "%", 2),
    ]
    note = _(
        "Rows with a limit are systematic, and the others random. An offset is a known error "
        "left uncorrected, and enters whole. *\xa0Counts for the volume flow only."
    )
    return Sheet("", columns, budget["budget"], note)


def budget_chart(budget: JsonObject) -> Bars:
    rows = sorted(budget["budget"], key=lambda row: -row["u_rel"])[:8]
    labels, values = [row["label"] for row in rows], [100 * row["u_rel"] for row in rows]
    return Bars(_("The largest contributions to the standard uncertainty"), labels, values, "%")


def totals_sheet(budget: JsonObject) -> Sheet:
    """Both presentations, for the volume flow and the mass flow."""
    columns = [
        Col("name", _("Flow")),
        Col("systematic_rel", _("Systematic, E_S"), units.RATIO, "%", 2),
        Col("random_rel", _("Random (95 %), E_R"), units.RATIO, "%", 2),
        Col("combined_rel", _("Combined, E"), units.RATIO, "%", 2),
        Col("u_rel", _("Standard, u_c"), units.RATIO, "%", 2),
        Col(lambda row: formats.dof(row["dof"]), _("Degrees of freedom"), numeric=True),
        Col("k", _("Coverage factor, k"), digits=3),
        Col("expanded_rel", _("Expanded, U"), units.RATIO, "%", 2),
    ]
    rows = [budget | {"name": _("Volume")}, budget["mass_flow"] | {"name": _("Mass")}]
    note = _("E_S, E_R and E by ISO 9368-1, clause 7. u_c, k and U by ISO 5168, for 95.45 %.")
    return Sheet("", columns, rows, note)


def uncertainty_figures(budget: JsonObject) -> list[Figure]:
    k = _("k = %s, about 95 %%") % formats.number(budget["k"], 3)
    return [
        Figure(_("Expanded uncertainty, U"), formats.percent(budget["expanded_rel"]), k),
        Figure(_("Systematic, E_S"), formats.percent(budget["systematic_rel"]), "ISO 9368-1, 7"),
        Figure(_("Random, E_R"), formats.percent(budget["random_rel"]), _("At 95 %")),
    ]


def span(ends: Sequence[float], quantity: units.Quantity, shown: dict[str, str]) -> str:
    """A range, without the endless digits of 10 m³/h in m³/s."""
    unit = shown.get(quantity.name, quantity.si)
    values = (float(f"{quantity.from_si(end, unit):.6g}") for end in ends)
    return " – ".join(f"{formats.number(value)}\xa0{unit}" for value in values)
