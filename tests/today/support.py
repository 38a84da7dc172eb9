"""The documents that release 0.1.0 signed."""

import io
import json
from datetime import datetime

import pypdf

from flowlab.files.models import StoredFile
from flowlab.history import services as history
from reports import snapshot
from reports.models import Report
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
        signed_at=datetime.fromisoformat(document["issue"]["signed_at"]),
    )
    return history.create(report, user)
