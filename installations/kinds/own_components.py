"""Budget components that the lab adds itself."""

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Bars
from flowlab.formatting import formats
from flowlab.metrology.checks.own_terms import DIVISORS, OwnTermsResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import DENSITY, MASS, MASS_FLOW, RATIO, TIME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import column
from installations.kinds.base import CheckKind, Entry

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
        Column("size_rel", _("Relative"), RATIO, required=False),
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
    filling = _("For %(mass)s in %(time)s") % {
        "mass": formats.amount(given["net_kg"], MASS),
        "time": formats.amount(given["time_s"], TIME),
    }
    columns = [
        Col("name", _("Source")),
        Col("kind", _("Kind")),
        Col("distribution", _("Distribution")),
        Col(
            lambda row: f"{formats.number(row['u'], 2)}\xa0{row['unit']}",
            _("Standard uncertainty"),
            numeric=True,
        ),
        Col("u_rel", _("Contribution"), RATIO, "%", 2),
    ]
    chart = Bars(_("Contributions"), [r["name"] for r in rows], column(rows, "u_rel", 100), "%")
    total = Figure(_("Standard uncertainty, together"), formats.percent(result["u_rel"]), filling)
    return Display([total], [chart], [Sheet("", columns, rows)])


KINDS = [
    CheckKind(
        slug="own-components",
        order=80,
        title=_("Additional uncertainty components"),
        clause="ISO 4185, 6.3.1",
        summary=_(
            "For what no other check covers. The scale's drift follows from its calibrations, "
            "and evaporation is one of the known effects. Give each component one size. It is the "
            "half-width of a rectangular, triangular, arcsine or bimodal distribution, U with k of "
            "a normal one, or the whole of an offset. The kind is systematic unless you write "
            "random. This list replaces the earlier one."
        ),
        layouts=(TERMS,),
        per_tank=True,
        any_reference=True,
        build=build,
        present=present,
    )
]
