"""The table of a master meter's certificate, in the three ways in which labs state it."""

from functools import cache
from statistics import fmean

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.references.curve import LARGEST_ERROR_REL
from flowlab.tables import Column, Layout, Table
from installations.points import CertifiedPoint
from installations.quantities import K_MASS, K_VOLUME

MEASURES = {"volume-master": "volume", "mass-master": "mass"}
K_FIELDS = {"volume-master": "nominal_k_per_m3", "mass-master": "nominal_k_per_kg"}
SMALLEST_EXPANDED_REL = 1e-5


def flow_of(kind: str) -> units.Quantity:
    return units.MASS_FLOW if kind == "mass-master" else units.VOLUME_FLOW


@cache
def layouts(kind: str) -> tuple[Layout, ...]:
    flow = Column(
        "reading", _("Flow"), flow_of(kind), synonyms=("flow rate", "reference flow", "Q")
    )
    rest = (
        Column("expanded", _("Expanded uncertainty"), units.RATIO, synonyms=("U", "uncertainty")),
        Column("k", _("Coverage factor"), default=2.0, required=False),
    )
    error = Column("error", _("Error"), units.RATIO, synonyms=("deviation", "error as left"))
    found = Column("found_error", _("Error as found"), units.RATIO, required=False)
    factor = Column("meter_factor", _("Meter factor"), synonyms=("MF", "correction factor"))
    k_factor = Column("k_factor", _("K-factor"), K_MASS if kind == "mass-master" else K_VOLUME)
    return (
        Layout("errors", _("Errors (reading − true)"), (flow, error, *rest, found)),
        Layout("meter-factors", _("Meter factors (true / reading)"), (flow, factor, *rest)),
        Layout("k-factors", _("K-factors"), (flow, k_factor, *rest)),
    )


def mean_k_factor(table: Table) -> float | None:
    """Return the K-factor to which the errors of a table of K-factors can refer."""
    if table.layout.name != "k-factors":
        return None
    return float(f"{fmean(row['k_factor'] for row in table.rows):.6g}")


def points_of(table: Table, nominal_k: float | None) -> list[CertifiedPoint]:
    """Return a table in any of the layouts as errors against the true flow."""
    points = []
    for number, row in enumerate(table.rows, 1):
        if min(row.get("meter_factor", 1), row.get("k_factor", 1), nominal_k or 1) <= 0:
            raise ValidationError(gettext("Row %d: a factor must be above zero.") % number)
        # The uncertainty of a factor is relative to the factor, and that of an error is not.
        if "meter_factor" in row:
            scale = 1 / row["meter_factor"]
        else:
            scale = row["k_factor"] / (nominal_k or 1.0) if "k_factor" in row else 1.0
        point = CertifiedPoint(
            reading=row["reading"],
            error=row.get("error", scale - 1),
            expanded=row["expanded"] * scale,
            k=2.0 if row.get("k") is None else row["k"],
        )
        if row.get("found_error") is not None:
            point["found_error"] = row["found_error"]
        points.append(point)
    return points


def slips(points: list[CertifiedPoint]) -> list[str]:
    """Return what cannot be right in a master's points, each with its row."""
    flows = [point["reading"] for point in points]
    messages = (
        []
        if len(points) >= 2
        else [gettext("The table of a master meter needs at least two flows.")]
    )
    for row, point in enumerate(points, 1):
        error, expanded = abs(point["error"]), point["expanded"]
        found = {
            gettext("the flow must be above zero"): point["reading"] <= 0,
            gettext("another row has the same flow"): flows.count(point["reading"]) > 1,
            gettext("k must be from 1 to 20, and is usually 2"): not 1 <= point["k"] <= 20,
            gettext("the expanded uncertainty is too small to be right; check the unit"): (
                expanded < SMALLEST_EXPANDED_REL
            ),
            gettext("the error or its uncertainty is too large to be right; check the unit"): (
                error > LARGEST_ERROR_REL
                or expanded > 0.02
                or abs(point.get("found_error", 0)) >= 1
            ),
        }
        messages += [
            gettext("Row %(row)d: %(fault)s.") % {"row": row, "fault": fault}
            for fault, is_found in found.items()
            if is_found
        ]
    return messages


def curve_input(kind: str, points: list[CertifiedPoint], nominal_k: float | None) -> JsonObject:
    """Return one calibration of a master as the methods take it."""
    flow = "flow_kg_s" if kind == "mass-master" else "flow_m3_s"
    rows = [
        {flow: each["reading"], "error_rel": each["error"], "expanded_rel": each["expanded"]}
        | {"k": each["k"]}
        | ({"found_error_rel": each["found_error"]} if "found_error" in each else {})
        for each in points
    ]
    return {"certificate": rows} | ({"nominal_k": nominal_k} if nominal_k else {})
