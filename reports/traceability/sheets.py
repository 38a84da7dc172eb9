"""The tables of a recall's page."""

from collections.abc import Callable
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab.units import RATIO, VOLUME_FLOW
from flowlab.web.sheets import Col, Sheet
from reports.traceability.figures import AffectedCustomer, CertificateShift, RunShift


def _page_of(route: str) -> Callable[[Any], str]:
    return lambda row: reverse(route, args=[row["id"]])


def _percent(source: str, label: Any, digits: int = 2) -> Col:
    return Col(source, label, RATIO, "%", digits)


_NUMBER = Col("number", _("Certificate"), link=_page_of("report"))
_VERDICTS = (
    Col(lambda row: row["verdict"] or "", _("Verdict on the certificate"), badge=True),
    Col(lambda row: row["new_verdict"] or "", _("Verdict now"), badge=True),
)
_FAULT = Col("error", _("Why it was not computed"))


def _with_faults(columns: list[Col], rows: list[Any]) -> list[Col]:
    return [*columns, _FAULT] if any(row["error"] for row in rows) else columns


def customers_sheet(customers: list[AffectedCustomer]) -> Sheet:
    columns = [
        Col("name", _("Customer"), link=_page_of("customer")),
        Col("contact", _("Contact person")),
        Col(lambda row: ", ".join(row["certificates"]), _("Certificates")),
        Col("flips", _("With a changed verdict")),
    ]
    return Sheet("", columns, customers)


def certificates_sheet(certificates: list[CertificateShift]) -> Sheet:
    columns = [
        _NUMBER,
        Col("meter", _("Meter")),
        Col("customer.name", _("Customer")),
        _percent("largest_shift_rel", _("Largest shift")),
        *_VERDICTS,
        Col("flips", _("A verdict changes")),
    ]
    if any(each["through"] for each in certificates):
        columns.insert(3, Col(lambda row: "; ".join(row["through"]), _("Through the reference")))
    later = [each["number"] for each in certificates if each["methods"] != each["stated_methods"]]
    note = _(
        "These certificates were recomputed with today's methods, because their own methods cannot "
        "use the new calibration: %s. The shift comes from the instrument alone, but the newer "
        "methods may also change a verdict."
    )
    return Sheet(
        "",
        _with_faults(columns, certificates),
        certificates,
        note % ", ".join(later) if later else "",
    )


def todays_sheet(certificates: list[CertificateShift]) -> Sheet | None:
    """Return what today's methods give where the first table shows earlier methods."""
    rows = [
        {**each, **each["today"]}
        for each in certificates
        if each["today"] and each["methods"] == each["stated_methods"]
    ]
    columns = [
        _NUMBER,
        Col("stated_methods", _("Methods version")),
        _percent("largest_shift_rel", _("Largest shift")),
        *_VERDICTS,
        Col("flips", _("A verdict changes")),
    ]
    note = _(
        "In this table, a verdict may change because of the new calibration or because of the "
        "newer methods."
    )
    return Sheet("", _with_faults(columns, rows), rows, note) if rows else None


def points_sheet(certificates: list[CertificateShift], unit: str) -> Sheet:
    columns = [
        _NUMBER,
        Col("stage", _("Stage"), badge=True),
        Col("volume_flow_m3_s", _("Flow"), VOLUME_FLOW, unit, 4),
        _percent("error_rel", _("Error on the certificate"), 3),
        _percent("shift_rel", _("Shift")),
        _percent("expanded_rel", _("U_CM on the certificate")),
        _percent("new_expanded_rel", _("U_CM now")),
        *_VERDICTS,
    ]
    rows = [{**each, **point} for each in certificates for point in each["points"]]
    note = _(
        "An error shifts by the amount shown. A K-factor shifts by that percentage of its value."
    )
    return Sheet("", columns, rows, note)


def runs_sheet(runs: list[RunShift], unit: str) -> Sheet:
    columns = [
        Col(lambda row: str(row["id"]), _("Run"), link=_page_of("run")),
        Col("measured_at", _("Measured")),
        Col("volume_flow_m3_s", _("Flow"), VOLUME_FLOW, unit, 5),
        _percent("expanded_rel", _("Uncertainty, U")),
        _percent("volume_shift_rel", _("Shift of volume flow")),
        _percent("mass_shift_rel", _("Shift of mass flow")),
        _FAULT,
    ]
    return Sheet("", columns, runs)
