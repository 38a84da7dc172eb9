"""A master meter's curve, and the state of a reference, as pages show them."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.web.sheets import Col, Display, Sheet
from installations import display, needs
from installations.models import Certificate, Instrument, Tank
from installations.references import curves
from installations.references.inputs import earlier_certificates
from installations.timeline import Timeline


def flow_unit(instrument: Instrument) -> str:
    quantity = curves.flow_of(instrument.kind)
    usual = "kg/h" if quantity is units.MASS_FLOW else "m³/h"
    return str(instrument.installation.display_units.get(quantity.name, usual))


def curve(certificate: Certificate) -> Display:
    """Return a master's errors against flow, beside those of its earlier certificates."""
    quantity, unit = curves.flow_of(certificate.instrument.kind), flow_unit(certificate.instrument)
    series = []
    for each in (certificate, *reversed(earlier_certificates(certificate))):
        points = sorted(each.points, key=lambda point: point["reading"])
        scale = (each.nominal_k or 1.0) / (certificate.nominal_k or 1.0)
        series.append(
            Series(
                f"{each.number}, {formats.moment(each.calibrated_on)}",
                [quantity.from_si(point["reading"], unit) for point in points],
                [100 * ((1 + point["error"]) * scale - 1) for point in points],
                "joined",
                [100 * point["expanded"] for point in points],
            )
        )
    chart = Plot(_("The master meter's error, ± U"), _("Flow (%s)") % unit, _("Error (%)"), series)
    columns = [
        Col("reading", _("True flow"), quantity, unit, 5),
        Col("error", _("Error (reading − true)"), units.RATIO, "%", 3),
        Col("expanded", _("Expanded uncertainty, U"), units.RATIO, "%", 2),
        Col("k", _("Coverage factor, k"), digits=3),
    ]
    if any("found_error" in point for point in certificate.points):
        found = _("Error as found")
        columns.append(Col(lambda point: point.get("found_error"), found, units.RATIO, "%", 3))
    note = _("The error is interpolated between these flows. A flow outside them is refused.")
    rows = sorted(certificate.points, key=lambda point: point["reading"])
    return Display([], [chart], [Sheet("", columns, rows, note)])


def status(tank: Tank) -> dict[str, Any]:
    """Return the context of `installations/reference.html`."""
    state = Timeline.of(tank.pk).at(timezone.now())
    done, others = needs.check_rows(state)
    references = [pair for pair in state.instruments if pair[0].is_reference]
    if tank.weighing == Tank.Weighing.MASTER:
        wanted = [each.kind for each, _certificate in references] or list(curves.MEASURES)
    else:
        wanted = [] if references else ["volumetric-tank"]
    return {
        "tank": tank,
        "references": references,
        "to_add": [(kind, Instrument.Kind(kind).label) for kind in dict.fromkeys(wanted)],
        "flows": display.span(tank.flow_range, units.VOLUME_FLOW, tank.installation.display_units),
        "lacks_thermometer": not state.rig.get("thermometer"),
        "checks": [*done, *others],
    }
