"""A signed document's public address, and what anyone who holds it may learn."""

import secrets
from typing import Any

import segno
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.safestring import SafeString

from reports.certificates import identity
from reports.models import Report


def new_key() -> str:
    """128 random bits."""
    return secrets.token_urlsafe(16)


def site_of(request: HttpRequest) -> str:
    return request.build_absolute_uri("/")


def address(key: str, site: str = "") -> str:
    """Under the lab's public address, or else the one at which it was reached."""
    base = settings.PUBLIC_URL or site or settings.SERVED_AT
    return base.rstrip("/") + reverse("report-public", args=[key])


def qr(text: str) -> SafeString:
    code = segno.make_qr(text, error="m")
    return SafeString(code.svg_inline(omitsize=True, border=2, title="QR code"))


def facts(report: Report) -> dict[str, Any]:
    """Neither results, nor the customer, nor the reason for a withdrawal."""
    successor, snapshot = report.successor, report.snapshot
    return {
        "number": report.number,
        "kind": report.kind,
        "status": report.validity,
        "subject": report.subject_name,
        "lab": snapshot["lab"]["name"],
        "demonstration": snapshot["demonstration"],
        "signed_at": report.signed_at,
        "ended_at": report.ended_at,
        "superseded_by": successor and successor.number,
        "changed_since": identity.changes_since(report, public=True),
        "sha256": report.pdf and report.pdf.sha256,
    }
