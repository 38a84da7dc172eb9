"""The calibration certificate of a flowmeter (ISO/IEC 17025, 7.8; ISO 5168, annex H)."""

from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import MeterCalibration
from reports.certificates import (
    contents,
    dcc,
    options,
    page,
    short,
    statements,
    wording,
)
from reports.certificates.view import shown
from reports.documents.base import DocumentKind

KINDS = [
    DocumentKind(
        slug="certificate",
        title=_("Calibration certificate"),
        prefix="CC",
        ending=_("End of certificate"),
        template="documents/certificate.html",
        subject_key="calibration",
        subject_model=MeterCalibration,
        options=options.OPTIONS,
        complete_options=options.completed,
        contents=contents.contents,
        context=page.context,
        short=("documents/certificate_short.html", short.context),
        conclusion=lambda snapshot: shown(snapshot).result["verdict"] or "",
        questions=lambda each: [*wording.questions(each), *statements.unclear_numbers(each)],
        departures=wording.departures,
        dcc=dcc.write,
        one_valid=True,
    )
]
