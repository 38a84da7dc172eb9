"""Freezing what a document says. See docs/reference/documents.md."""

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, cast

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flowlab import __version__
from flowlab.accounts.models import Lab, User
from flowlab.calc import METHODS_VERSION, calculate
from flowlab.formatting import dates
from flowlab.formatting.locale import for_documents
from flowlab.metrology.core.refusal import Refusal
from flowlab.refusals import Mendable, links_of
from reports import links
from reports.branding import style
from reports.branding.models import Branding
from reports.documents.base import Contents
from reports.format import FORMAT, Calculation, Issue, Snapshot
from reports.models import Report

MEANING = gettext_noop("Reviewed and approved for issue")


def take(report: Report) -> tuple[bytes, Contents]:
    """Return the snapshot that a report would have if it were drafted now."""
    lab, subject = Lab.current(), report.subject
    if subject.void_reason:
        message = _("%s is void, so no document can be drafted for it.") % subject
        raise ValidationError(Mendable(message, links.to_record(subject)))
    try:
        with for_documents(lab.time_zone):
            contents = report.spec.contents(subject, report.options)
            calculations: dict[str, Calculation] = {
                name: {"method": method, "input": given, "result": calculate(method, given)}
                for name, (method, given) in contents.calculations.items()
            }
    except ValidationError as error:
        # It was worded for a document, with ISO dates, but it will be shown on a page.
        shown = [Mendable(dates.dated(each), *links_of(each)) for each in error.messages]
        raise ValidationError(shown) from error
    except Refusal as refusal:
        message = _("The results cannot be computed. %s") % refusal
        raise ValidationError(Mendable(message, links.to_record(subject))) from refusal
    snapshot = frame(report.kind, contents.subject_name, report.remarks)
    snapshot["facts"], snapshot["calculations"] = contents.facts, calculations
    snapshot["style"] = style.frozen(Branding.current(), report.options)
    if original := report.amends:
        snapshot["amends"] = {
            "number": original.number,
            "signed_at": _stamp(original.signed_at) if original.signed_at else None,
            "sha256": original.pdf.sha256 if original.pdf else None,
            "changes": report.changes,
            "reason": original.amendment_reason,
        }
    return encode(snapshot), contents


def frame(kind: str, subject: str, remarks: str) -> Snapshot:
    """Return a snapshot of this lab that has no contents yet."""
    lab = Lab.current()
    return {
        "format": FORMAT,
        "kind": kind,
        "software": __version__,
        "methods": METHODS_VERSION,
        "demonstration": lab.demonstration,
        "lab": {
            "name": lab.name,
            "address": lab.address,
            "accreditation": lab.accreditation,
            "country": lab.country,
            "time_zone": lab.time_zone,
            "logo_sha256": lab.logo.sha256 if lab.logo else None,
        },
        "subject": subject,
        "remarks": remarks,
        "facts": {},
        "calculations": {},
    }


def encode(document: Mapping[str, object]) -> bytes:
    return json.dumps(document, ensure_ascii=False, allow_nan=False, indent=1).encode()


def issued(
    report: Report, number: str, signer: User, at: datetime, own_work: bool, **more: Any
) -> Snapshot:
    """Return the reviewed snapshot with what signing adds to it. This is what the PDF carries.

    `more` holds the optional keys of `Issue`.
    """
    issue: Issue = {
        "number": number,
        "signed_by": signer.name,
        "signed_at": _stamp(at),
        "meaning": MEANING,
        "own_measurements": own_work,
        "snapshot_sha256": report.snapshot_file.sha256,
    }
    return cast(Snapshot, {**report.snapshot, "issue": {**issue, **more}})


def _stamp(at: datetime) -> str:
    return at.astimezone(UTC).isoformat(timespec="seconds")
