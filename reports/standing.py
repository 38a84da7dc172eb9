"""Whether a document is still valid. A file cannot tell that it was amended or withdrawn."""

import json
import urllib.error
import urllib.request
from collections.abc import Collection
from dataclasses import dataclass
from http.client import HTTPException
from typing import Literal
from urllib.parse import quote

from reports.signing import revocation_lists
from reports.signing.revocation_lists import RevocationList

TIMEOUT_S = 20
MOST_BYTES = 50 * 10**6


@dataclass(frozen=True)
class Standing:
    status: Literal["valid", "superseded", "withdrawn", "not-issued", "unknown"]
    successor: str = ""


class NoAnswer(Exception):
    """The lab's server could not be reached, or its answer was not understood."""


def of_pdf_here(digests: Collection[str]) -> Standing:
    """Look up a PDF in this lab, by the SHA-256 that it had after each of its signatures."""
    return _here(pdf__sha256__in=digests)


def of_dcc_here(number: str, xml: bytes) -> Standing:
    from reports.models import Report
    from reports.signing import xades

    report = Report.objects.filter(number=number).exclude(dcc=None).first()
    if report and report.dcc and xades.signed_digest(report.dcc.data) == xades.signed_digest(xml):
        return _here(pk=report.pk)
    return Standing("not-issued")


def _here(**conditions: object) -> Standing:
    from reports.models import Report

    report = Report.objects.filter(**conditions).first()
    if report is None:
        return Standing("not-issued")
    return _standing(report.validity, report.successor and report.successor.number)


def at_lab(lab: str, address: str, number: str, pdf_digests: Collection[str] | None) -> Standing:
    """Ask the issuing lab about the document whose public page is at `address`.

    Only the last part of that address is used. A forger could name a server of their own in it.
    """
    key = quote(address.rstrip("/").rpartition("/")[2], safe="")
    answer = _get(f"{lab.rstrip('/')}/api/v1/public/{key}/", if_missing=b"null")
    try:
        facts = json.loads(answer)
        if facts is None or facts["number"] != number:
            return Standing("not-issued")
        if pdf_digests is not None and facts["sha256"] not in pdf_digests:
            return Standing("not-issued")
        return _standing(facts["status"], facts["superseded_by"])
    except (KeyError, TypeError, ValueError) as error:
        raise NoAnswer(f"The answer of {lab} does not come from a Flowlab server.") from error


def lists_at_lab(lab: str) -> list[RevocationList]:
    """Return a lab's revocation lists. A server with Flowlab 0.1.0 has none."""
    pem = _get(f"{lab.rstrip('/')}/revocations.pem", if_missing=b"")
    try:
        return [revocation_lists.read(crl) for crl in revocation_lists.crls_in(pem)]
    except ValueError as error:
        raise NoAnswer(f"The revocation lists of {lab} are damaged.") from error


def _standing(status: object, successor: object) -> Standing:
    for known in ("valid", "superseded", "withdrawn"):
        if status == known:
            return Standing(known, str(successor or ""))
    return Standing("unknown")


def _get(address: str, if_missing: bytes) -> bytes:
    try:
        # The command takes only an HTTP or HTTPS address.
        with urllib.request.urlopen(address, timeout=TIMEOUT_S) as answer:  # noqa: S310
            return bytes(answer.read(MOST_BYTES))
    except (OSError, ValueError, HTTPException) as error:
        if isinstance(error, urllib.error.HTTPError) and error.code == 404:
            return if_missing
        raise NoAnswer(f"The lab did not answer at {address}: {error}") from error
