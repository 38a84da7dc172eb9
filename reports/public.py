"""A signed document's public address, and what anyone who holds it may learn."""

import secrets
from datetime import datetime
from urllib.parse import urlsplit

import segno
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.safestring import SafeString
from typing_extensions import TypedDict

from flowlab.history.text import all_printable, printable
from reports.certificates import identity
from reports.models import Report

_THIS_COMPUTER = ("127.0.0.1", "localhost", "::1")


def new_key() -> str:
    """Return 128 random bits."""
    return secrets.token_urlsafe(16)


def site_of(request: HttpRequest) -> str:
    return request.build_absolute_uri("/")


def local_site(request: HttpRequest) -> str:
    """Return the host that a document would print, if no other computer can open it."""
    site = urlsplit(settings.PUBLIC_URL or site_of(request))
    return site.netloc if site.hostname in _THIS_COMPUTER else ""


def address(key: str, site: str = "") -> str:
    """Return the page under the lab's public address, or else the one at which it was reached."""
    base = settings.PUBLIC_URL or site or settings.SERVED_AT
    return base.rstrip("/") + reverse("report-public", args=[key])


def qr(text: str) -> SafeString:
    code = segno.make_qr(text, error="m")
    return SafeString(code.svg_inline(omitsize=True, border=2, title="QR code"))


class PublicFacts(TypedDict):
    """What anyone may learn. It has no result, no customer and no reason for a withdrawal."""

    number: str
    kind: str
    status: str
    """`valid`, `superseded` or `withdrawn`."""
    subject: str
    lab: str
    demonstration: bool
    signed_at: datetime | None
    ended_at: datetime | None
    superseded_by: str | None
    changed_since: list[str]
    """How the record of a certificate's meter now differs from what the certificate states."""
    sha256: str | None
    """The SHA-256 of the signed PDF."""


class CheckedCopy(PublicFacts):
    matches: bool
    """Whether the file that was sent is the signed PDF."""


def facts(report: Report) -> PublicFacts:
    successor, snapshot = report.successor, report.snapshot
    return {
        "number": report.number,
        "kind": report.kind,
        "status": report.validity,
        "subject": printable(report.subject_name),
        "lab": printable(snapshot["lab"]["name"]),
        "demonstration": snapshot["demonstration"],
        "signed_at": report.signed_at,
        "ended_at": report.ended_at,
        "superseded_by": successor.number if successor else None,
        "changed_since": all_printable(identity.changes_since(report, public=True)),
        "sha256": report.pdf.sha256 if report.pdf else None,
    }
