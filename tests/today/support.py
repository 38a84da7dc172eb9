"""The documents that release 0.1.0 signed."""

import io
import json

import pypdf
from django.utils import timezone

from flowlab.calc import calculate
from flowlab.files.models import StoredFile
from flowlab.history import services as history
from reports import snapshot
from reports.models import Report
from reports.today.compare import todays_input
from tests.support import ROOT

FROZEN = ROOT / "tests" / "frozen" / "0.1.0"


def frozen_document(kind):
    pdf = pypdf.PdfReader(io.BytesIO((FROZEN / f"{kind}.pdf").read_bytes()))
    return json.loads(pdf.attachments["flowlab.json"][0])


def stored_as_signed(document, user, number=None):
    """A valid report with this document's snapshot, but without the records behind it."""
    reviewed = {key: value for key, value in document.items() if key != "issue"}
    report = Report(
        kind=document["kind"],
        subject_id=1,
        subject_name=document["subject"],
        snapshot_file=StoredFile.of("snapshot.json", snapshot.encode(reviewed)).keep(),
        status=Report.Status.SIGNED,
        number=number or document["issue"]["number"],
        signed_at=timezone.now(),
    )
    return history.create(report, user)


def as_today(kind):
    """A document of version 1 that states today's results. A test then plants a known change."""
    document = frozen_document(kind)
    if kind == "certificate":
        # Today's methods would otherwise split some points by their temperatures.
        calibration_of(document)["input"]["temperature_spread_k"] = 20
    for calculation in document["calculations"].values():
        calculation["result"] = calculate(
            calculation["method"], todays_input(document, calculation)
        )
    return document


def calibration_of(document):
    return document["calculations"]["calibration"]


def last_point(document):
    """As left, at 100 m³/h."""
    return calibration_of(document)["result"]["stages"][-1]["points"][-1]
