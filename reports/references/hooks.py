from typing import Any

from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.tables.catalogue import add_table_kind
from flowlab.web.pages import Action
from flowlab.web.registry import add_panel
from flowlab.web.sheets import Col, Sheet
from installations.models import Certificate, Instrument
from installations.references import display
from reports.certificates import view as certificate_view
from reports.models import Report
from reports.references import services, tanks

MOST_OFFERED = 3


def _of_report(report: Report) -> dict[str, Any]:
    if report.kind != "certificate" or report.status != Report.Status.SIGNED:
        return {}
    if not certificate_view.shown(report.snapshot).output.counts:
        return {}
    masters = [(each, services.has_curve_of(each, report)) for each in services.masters_for(report)]
    return {"may_be_master": True, "masters": masters}


def _of_instrument(instrument: Instrument) -> dict[str, Any]:
    if instrument.kind not in Instrument.MASTERS:
        return {}
    latest = services.certificates_for(instrument)[:MOST_OFFERED]
    offered = []
    for report in latest:
        if services.has_curve_of(instrument, report):
            break
        offered.append(report)
    in_force = instrument.certificate
    return {"offered": offered, "curve": display.curve(in_force) if in_force else None}


def _of_certificate(certificate: Certificate) -> dict[str, Any]:
    origin = certificate.origin or {}
    columns = [
        Col(
            lambda fill: str(fill["run"]),
            _("Run"),
            link=lambda f: Action("", "run", (f["run"],)).url,
        ),
        Col("reading_m3", _("Reading of the tank"), units.VOLUME, "l"),
    ]
    fills = Sheet("", columns, origin["fills"]) if "fills" in origin else None
    return {"origin": origin, "fills": fills}


add_panel("report", 8, "references/of_report.html", _of_report)
add_panel("instrument", 10, "references/of_instrument.html", _of_instrument)
add_panel("instrument-certificate", 10, "references/origin.html", _of_certificate)
add_table_kind("master-curve", list(Certificate.layouts_for("volume-master")))
add_table_kind("tank-fills", [tanks.FILLS])
