"""What certificates add to the pages of meters, customers, calibrations and documents."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import Customer, Meter, MeterCalibration
from flowlab.calc import METHODS_VERSION
from flowlab.refusals import Link, Mendable
from flowlab.web.registry import add_panel
from flowlab.web.sheets import Col, Sheet
from reports.certificates import accreditation, identity
from reports.models import Report

_COLUMNS = (
    Col("number", _("Number"), link=True),
    Col("signed_at", _("Signed")),
    Col("subject_name", _("Meter on the certificate")),
    Col("snapshot.facts.customer.name", _("Issued to")),
    Col("conclusion", _("Conclusion"), badge=True),
    Col("status", _("Status"), badge=True),
)


def register() -> None:
    add_panel("report-notices", 30, "certificates/warning.html", _of_draft)
    add_panel("report", 5, "certificates/changed_since.html", _of_report)
    add_panel("calibration", 5, "certificates/changed_since.html", _of_calibration)
    add_panel("meter", 50, "certificates/issued.html", _of_meter)
    add_panel("customer", 50, "certificates/issued.html", _of_customer)


def _of_draft(report: Report) -> dict[str, Any]:
    is_draft = report.kind == "certificate" and report.status == Report.Status.DRAFT
    if not (is_draft and accreditation.is_left_off(report.snapshot)):
        return {}
    text = _(
        "This certificate will not show the lab's accreditation, because the rig's CMCs "
        "(calibration and measurement capabilities) do not cover every flow that was measured."
    )
    url = f"{reverse('capability-new')}?installation={report.installation_id}"
    return {"warning": Mendable(text, Link(_("Add a CMC"), url))}


def _of_report(report: Report) -> dict[str, Any]:
    return {"changes": identity.changes_since(report)}


def _of_calibration(calibration: MeterCalibration) -> dict[str, Any]:
    own = MeterCalibration.objects.filter(pk=calibration.pk)
    valid = identity.issued(own).filter(status=Report.Status.SIGNED).first()
    if valid is None:
        return {}
    return {
        "certificate": valid,
        "changes": identity.changes_since(valid),
        "earlier_methods": valid.snapshot["methods"] < METHODS_VERSION,
        "methods": METHODS_VERSION,
    }


def _of_meter(meter: Meter) -> dict[str, Any]:
    return _listed(identity.of_meter(meter.pk))


def _of_customer(customer: Customer) -> dict[str, Any]:
    return _listed(identity.of_customer(customer.pk))


def _listed(reports: list[Report]) -> dict[str, Any]:
    return {"certificates": Sheet("", _COLUMNS, reports) if reports else None}
