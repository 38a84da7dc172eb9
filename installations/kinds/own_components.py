"""Budget components that the lab adds itself."""

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Bars
from flowlab.formatting import formats
from flowlab.metrology.checks.own_terms import DIVISORS, OwnTermsResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import DENSITY, MASS, MASS_FLOW, RATIO, TIME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import column, for_filling
from installations.kinds.base import CheckKind, Entry, Guide

TERMS = Layout(
    "terms",
    _("Components"),
    (
        Column("name", _("Name"), type="text", synonyms=("source", "component")),
        Column(
            "distribution",
            _("Distribution"),
            type="text",
            choices=tuple((name, name) for name in ("normal", *DIVISORS)),
        ),
        Column("size_rel", _("Relative size"), RATIO, required=False),
        Column("size_kg", _("Mass"), MASS, required=False),
        Column("size_kg_s", _("Mass flow"), MASS_FLOW, required=False),
        Column("size_s", _("Time"), TIME, required=False),
        Column("size_kg_m3", _("Density"), DENSITY, required=False),
        Column("k", "k", required=False, synonyms=("coverage factor",)),
        Column("dof", _("Degrees of freedom"), required=False, synonyms=("dof",)),
        Column(
            "kind",
            _("Kind"),
            type="text",
            required=False,
            choices=(("systematic", _("systematic")), ("random", _("random"))),
        ),
    ),
)


def build(entry: Entry) -> JsonObject:
    return {
        "components": [row | {"kind": row.get("kind") or "systematic"} for row in entry.rows],
        "net_kg": entry.tank.least_mass_kg,
        "time_s": entry.tank.min_fill_time_s,
        "density_kg_m3": entry.density_kg_m3,
    }


def present(given: JsonObject, result: OwnTermsResult) -> Display:
    rows = result["components"]
    filling = for_filling(given)
    columns = [
        Col("name", _("Source")),
        Col("kind", _("Kind")),
        Col("distribution", _("Distribution")),
        Col(
            lambda row: formats.measured(row["u"], row["unit"], 2),
            _("Standard uncertainty"),
            numeric=True,
        ),
        Col("u_rel", _("Contribution"), RATIO, "%", 2),
    ]
    chart = Bars(_("Contributions"), [r["name"] for r in rows], column(rows, "u_rel", 100), "%")
    total = Figure(_("Combined standard uncertainty"), formats.percent(result["u_rel"]), filling)
    return Display([total], [chart], [Sheet("", columns, rows)])


GUIDE = Guide(
    needs=_(
        "An estimate of each source of uncertainty, from a measurement, a data sheet or experience."
    ),
    steps=(
        _(
            "List the sources that no other check covers. Leave out the scale's drift, which "
            "comes from its calibrations, and evaporation, which is a known effect."
        ),
        _(
            "Choose a distribution for each. Use “rectangular” if you know only limits, "
            "“normal” for an expanded uncertainty, and “offset” for a known error that you do "
            "not correct."
        ),
        _(
            "Enter its size in exactly one of the size columns. For limits of ±a, enter a. "
            "For “normal”, enter the expanded uncertainty and its k. For an offset, enter the "
            "whole error."
        ),
        _(
            "If the error changes from run to run, choose the kind “random”. Otherwise leave "
            "the kind empty."
        ),
    ),
    readings=_("One row for each source, and at most 50 rows."),
)
KINDS = [
    CheckKind(
        slug="own-components",
        order=80,
        title=_("Additional uncertainty components"),
        clause="ISO 4185, 6.3.1",
        summary=_(
            "Adds your own sources of uncertainty to every run. This list replaces the earlier one."
        ),
        guide=GUIDE,
        layouts=(TERMS,),
        per_tank=True,
        any_reference=True,
        build=build,
        present=present,
    )
]
