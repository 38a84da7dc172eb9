"""Instruments and uncertainty budgets as pages and documents show them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.charts import Bars
from flowlab.formatting import dates, display_units, formats
from flowlab.metrology.core.components import BudgetRow, RunBudget
from flowlab.metrology.core.spec import JsonObject
from flowlab.web.sheets import Col, Figure, Sheet
from installations.facts import InstrumentFacts, Sources
from installations.models import Instrument
from installations.points import MEASURANDS, CertifiedPoint
from installations.quantities import (
    CURRENT,
    FREQUENCY,
    K_MASS,
    K_VOLUME,
    PRESSURE_EFFECT,
    TEMPERATURE_EFFECT,
)
from installations.references import curves

_FIGURES = {
    "nominal_kg": ("", units.MASS, ""),
    "resolution_kg": (_("resolution"), units.MASS, ""),
    "resolution_s": (_("resolution"), units.TIME, ""),
    "resolution_k": (_("resolution"), units.TEMPERATURE_STEP, ""),
    "resolution_pa": (_("resolution"), units.PRESSURE, "kPa"),
    "resolution_a": (_("resolution"), CURRENT, "mA"),
    "resolution_hz": (_("resolution"), FREQUENCY, ""),
    "resolution_m3": (_("resolution"), units.VOLUME, "l"),
    "nominal_k_per_m3": ("K =", K_VOLUME, "pulses/l"),
    "nominal_k_per_kg": ("K =", K_MASS, ""),
    "cubic_expansion_per_k": (_("expansion"), units.EXPANSION, "ppm/K"),
    "stated_drain_s": (_("drain time"), units.TIME, ""),
    "drift_rel": (_("drift up to"), units.RATIO, "%"),
    "temperature_effect_per_k": (_("temperature effect up to"), TEMPERATURE_EFFECT, "%/K"),
    "pressure_effect_per_pa": (_("pressure effect up to"), PRESSURE_EFFECT, "%/bar"),
    "installation_rel": (_("installation effect up to"), units.RATIO, "%"),
    "synchronising_s": (_("synchronised within"), units.TIME, ""),
    "wetting_rel": (_("wetting within"), units.RATIO, "%"),
    "mpe_kg": (_("MPE"), units.MASS, ""),
    "expanded_kg": ("U =", units.MASS, ""),
    "expanded_s": ("U =", units.TIME, ""),
    "expanded_k": ("U =", units.TEMPERATURE_STEP, ""),
    "expanded_pa": ("U =", units.PRESSURE, "kPa"),
    "expanded_a": ("U =", CURRENT, "mA"),
    "expanded_hz": ("U =", FREQUENCY, ""),
    "error_kg": (_("error"), units.MASS, ""),
    "error_k": (_("error"), units.TEMPERATURE_STEP, ""),
}
_DISTRIBUTIONS = {"student": _("Student's t"), "offset": _("offset")}


def _stated(value: float, quantity: units.Quantity, usual_unit: str) -> str:
    """Return a figure in the display unit, without the endless digits of 20 kg in lb."""
    unit = display_units.unit(quantity, usual=usual_unit)
    return formats.with_unit(formats.number(float(f"{quantity.from_si(value, unit):.7g}")), unit)


def specification(figures: Mapping[str, Any], kind: str) -> str:
    """Return an instrument's or a certificate's figures in one line."""
    parts = [
        f"{words} {_stated(figures[key], quantity, unit)}".strip()
        for key, (words, quantity, unit) in _FIGURES.items()
        if key in figures
    ]
    if "count" in figures:
        parts[0] = f"{figures['count']} × {parts[0]}"
    has_fixed_part = any(key.startswith("expanded") for key in figures if key in _FIGURES)
    if share := figures.get("expanded_rel"):
        amount = formats.amount(share, units.RATIO, "ppm" if share < 1e-4 else "%")
        words = _("plus %s of the reading") if has_fixed_part else _("U = %s of the reading")
        parts.append(words % amount)
    if "coverage_factor" in figures and (has_fixed_part or share):
        parts.append(f"k\xa0=\xa0{formats.number(figures['coverage_factor'])}")
    if "points" in figures:
        parts.append(_points_in_brief(figures["points"], kind))
    return ", ".join(parts)


def _points_in_brief(points: list[CertifiedPoint], kind: str) -> str:
    readings = [point["reading"] for point in points]
    largest = max(point["expanded"] for point in points)
    if kind in curves.MEASURES:
        quantity, unit = curves.flow_of(kind), "kg/h" if kind == "mass-master" else "m³/h"
        expanded = formats.percent(largest)
    else:
        quantity, difference, _suffix, unit = MEASURANDS[kind]
        if kind == "volumetric-tank":
            expanded = formats.amount(largest, difference, display_units.unit(difference, unit), 2)
        else:
            expanded = _stated(largest, difference, difference.unit(unit))
    unit = display_units.unit(quantity, usual=unit)
    if len(points) == 1:
        mark = formats.amount(readings[0], quantity, unit, 5)
        return _("at %(reading)s, U = %(largest)s") % {"reading": mark, "largest": expanded}
    return _("%(count)d points over %(range)s, U up to %(largest)s") % {
        "count": len(points),
        "range": span((min(readings), max(readings)), quantity, {quantity.name: unit}),
        "largest": expanded,
    }


def points_sheet(
    points: list[CertifiedPoint],
    kind: str,
    written_in: Mapping[str, str],
    *,
    computed: bool = False,
) -> Sheet:
    """Return a certificate's points as errors, in the unit in which its readings were written."""
    measurand = MEASURANDS[kind]
    unit = measurand.reading.unit(written_in.get("reading") or measurand.usual_unit)
    error_unit = measurand.difference.unit(written_in.get("expanded") or unit)
    columns = [
        Col("reading", _("Reading"), measurand.reading, unit),
        Col("error", _("Error (reading − true)"), measurand.difference, error_unit),
        Col("expanded", _("Expanded uncertainty, U"), measurand.difference, error_unit),
        Col("k", _("Coverage factor, k")),
    ]
    if computed:
        columns = [replace(each, digits=n) for each, n in zip(columns, (6, 3, 2, 3), strict=True)]
    note = _("A reading is corrected by the error, which is interpolated between these points.")
    return Sheet("", columns, sorted(points, key=lambda point: point["reading"]), note)


def instruments_sheet(instruments: Sequence[InstrumentFacts]) -> Sheet:
    """Return the table of the instruments that a basis or a snapshot names."""

    def name(instrument: InstrumentFacts) -> str:
        return f"{Instrument.Kind(instrument['kind']).label} {instrument['code']}"

    def model(instrument: InstrumentFacts) -> str:
        return ", ".join(filter(None, [instrument["description"], instrument["serial"]]))

    def figures(instrument: InstrumentFacts) -> str:
        return specification(
            {**instrument, **(instrument["certificate"] or {})}, instrument["kind"]
        )

    def certificate(instrument: InstrumentFacts) -> str | None:
        facts = instrument["certificate"]
        return f"{facts['number']}, {facts['issuer']}" if facts else None

    def due(instrument: InstrumentFacts) -> str:
        facts = instrument["certificate"]
        return formats.moment(facts["due_on"] if facts else None)

    columns = [
        Col(name, _("Instrument")),
        Col(model, _("Model, serial")),
        Col(figures, _("Figures")),
        Col(certificate, _("Certificate")),
        Col(due, _("Due")),
    ]
    return Sheet("", columns, instruments)


def _counts_for_flow_only(row: BudgetRow, budget: RunBudget) -> bool:
    """With a standing start, a meter is compared with the quantity collected, and time cancels."""
    return "collected_volume" in budget and row.get("acts_on", "quantity") != "quantity"


def budget_sheet(budget: RunBudget) -> Sheet:
    """Return the table of ISO 5168, 10.2, with the limits of ISO 9368-1 beside it."""

    def source(row: BudgetRow) -> str:
        symbol = f", {row['symbol']}" if row["symbol"] else ""
        marks = "\xa0*" if row["volume_only"] else ""
        marks += "\xa0‡" if row.get("mass_only") else ""
        marks += "\xa0†" if _counts_for_flow_only(row, budget) else ""
        return f"{row['label']}{symbol}{marks}"

    def sensitivity(row: BudgetRow) -> str:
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
    if all("varies" in row for row in budget["budget"]):
        columns.append(Col("varies", _("Changes in repeats")))
    note = _(
        "Rows with a limit are systematic. The other rows are random. An offset is a known error "
        "that is not corrected, so its full size is included. * Counts for volume, but not for "
        "mass."
    )
    notes = [str(note)]
    if any(row.get("mass_only") for row in budget["budget"]):
        notes.append(gettext("‡\xa0Counts for mass, but not for volume."))
    if any(_counts_for_flow_only(row, budget) for row in budget["budget"]):
        notes.append(gettext("†\xa0Counts for the flow, but not for the quantity collected."))
    if all("varies" in row for row in budget["budget"]):
        notes.append(gettext("Repeating a run reduces only the rows that change between repeats."))
    return Sheet("", columns, budget["budget"], " ".join(notes))


def budget_chart(budget: RunBudget) -> Bars:
    rows = [row for row in budget["budget"] if not _counts_for_flow_only(row, budget)]
    rows = [row for row in rows if not row.get("mass_only")]
    rows = sorted(rows, key=lambda row: -row["u_rel"])[:8]
    labels, values = [row["label"] for row in rows], [100 * row["u_rel"] for row in rows]
    title = _("The largest contributions to the standard uncertainty")
    if "collected_volume" in budget:
        title = _("The largest contributions to the standard uncertainty of the volume collected")
    return Bars(title, labels, values, "%")


def _total_dof(dof: float | None) -> str:
    """Where one bounded row outweighs all the scatter, the count would have ten digits."""
    return gettext("over 10\u202f000") if dof and dof > 10_000 else formats.dof(dof)


def totals_sheet(budget: RunBudget) -> Sheet:
    """Return the totals of both standards, for the volume flow and the mass flow."""
    columns = [
        Col("name", _("Quantity")),
        Col("systematic_rel", _("Systematic, E_S"), units.RATIO, "%", 2),
        Col("random_rel", _("Random (95 %), E_R"), units.RATIO, "%", 2),
        Col("combined_rel", _("Combined, E"), units.RATIO, "%", 2),
        Col("u_rel", _("Standard, u_c"), units.RATIO, "%", 2),
        Col(lambda row: _total_dof(row["dof"]), _("Degrees of freedom"), numeric=True),
        Col("k", _("Coverage factor, k"), digits=3),
        Col("expanded_rel", _("Expanded, U"), units.RATIO, "%", 2),
    ]
    rows = [{**budget, "name": _("Volume flow")}, {**budget["mass_flow"], "name": _("Mass flow")}]
    if "collected_volume" in budget:
        collected = [
            {**budget["collected_volume"], "name": _("Volume collected")},
            {**budget["collected_mass"], "name": _("Mass collected")},
        ]
        rows = collected + rows
    note = _("E_S, E_R and E by ISO 9368-1, clause 7. u_c, k and U by ISO 5168, for 95.45 %.")
    return Sheet("", columns, rows, note)


def uncertainty_figures(budget: RunBudget) -> list[Figure]:
    """Return the main figures: of the volume flow, or with a standing start of the volume."""
    totals = budget.get("collected_volume", budget)
    k = _("k = %s, about 95 %%") % formats.number(totals["k"], 3)
    return [
        Figure(_("Expanded uncertainty, U"), formats.percent(totals["expanded_rel"]), k),
        Figure(_("Systematic, E_S"), formats.percent(totals["systematic_rel"]), "ISO 9368-1, 7"),
        Figure(_("Random, E_R"), formats.percent(totals["random_rel"]), _("At 95 %")),
    ]


def scale_drift(rig: JsonObject, sources: Sources) -> str:
    """Return a sentence on where the scale's drift comes from. Release 0.1.0 allowed for none."""
    if "scale_drift_rel" in rig:
        limit = formats.amount(rig["scale_drift_rel"], units.RATIO, "%")
        return gettext("The lab states a drift of up to %s for the scale.") % limit
    if "earlier_calibrations" not in sources:
        return ""
    if earlier := sources["earlier_calibrations"]:
        return gettext(
            "The scale's drift is the largest change of its span from one calibration to the "
            "next, since %s."
        ) % dates.day(earlier[0]["performed_at"])
    return gettext(
        "The scale's drift is not included, because the scale has no earlier calibration and the "
        "lab has not stated a drift."
    )


def pressure_range(rig: JsonObject, shown: dict[str, str]) -> str:
    """Return the range of gauge pressure in a rig's input, if it states one."""
    if "min_gauge_pressure_pa" not in rig:
        return ""
    ends = (rig["min_gauge_pressure_pa"], rig["max_gauge_pressure_pa"])
    return span(ends, units.PRESSURE, {"pressure": "kPa"} | shown)


def span(ends: Sequence[float], quantity: units.Quantity, shown: dict[str, str]) -> str:
    """Return a range, without the endless digits of 10 m³/h in m³/s."""
    unit = shown.get(quantity.name, quantity.si)
    values = (float(f"{quantity.from_si(end, unit):.6g}") for end in ends)
    return " – ".join(f"{formats.number(value)}\xa0{unit}" for value in values)
