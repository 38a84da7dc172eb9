"""Comparing the database with one signed PDF."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from django.apps import apps

from calibrations.runs.models import Outcome
from flowlab.history.models import Lock, Record
from reports.documents import by_slug
from reports.format import ATTACHMENT, Snapshot
from reports.integrity import fingerprints
from reports.integrity.findings import Finding, changes, name_of
from reports.models import Report
from reports.signing.validation import Unsound, check_signature

_NOT_SUPERSEDED = "This document supersedes it, but the database does not say so."


def compare(
    report: Report,
    roots: list[bytes],
    check_results: Callable[[Snapshot], Iterable[str]] = lambda _: (),
) -> Iterator[Finding]:
    """`check_results` gets the document inside a sound PDF, and returns its faults."""
    own = name_of(Report, report.pk)
    if report.pdf is None:
        yield Finding(own, "It was issued, but its PDF is missing.", report.number)
        return
    try:
        signature = check_signature(report.pdf.data, roots)
    except Unsound as error:
        yield Finding(own, f"Its stored PDF does not verify. {error}", report.number)
        return
    if signature.later:
        yield Finding(
            own, "Something was added to its stored PDF after it was issued.", report.number
        )
    document = json.loads(signature.attachments[ATTACHMENT])
    number = document["issue"]["number"]
    for problem in (*check_results(document), *_own_row(report, document)):
        yield Finding(own, problem, number)
    if amends := document.get("amends"):
        for original in Report.objects.filter(number=amends["number"]):
            if original.status != Report.Status.SUPERSEDED or report.amends_id != original.pk:
                yield Finding(name_of(Report, original.pk), _NOT_SUPERSEDED, number)
    if signature.seal["dcc_sha256"] != (report.dcc and hashlib.sha256(report.dcc.data).hexdigest()):
        yield Finding(own, "Its stored DCC is not the one that was signed.", number)
    # Opening an amendment, or withdrawing, frees the records for corrections.
    freed = bool(report.amendment_reason) or report.status != Report.Status.SIGNED
    for label, signed in signature.seal["records"].items():
        model = apps.get_model(label)
        for pk, problem in _rows(model, signed["fields"], signed["rows"], number, freed):
            yield Finding(name_of(model, pk), problem, number)


def _own_row(report: Report, document: Snapshot) -> Iterator[str]:
    issue = document["issue"]
    reviewed = {key: value for key, value in document.items() if key != "issue"}
    snapshot = json.loads(report.snapshot_file.data)
    series, _, sequence = issue["number"].rpartition("-")
    signed = {
        "number": issue["number"],
        "series": issue.get("series", series),
        "sequence": issue.get("sequence") or int(sequence),
        "public_key": issue["address"].split("/")[-2],
        "conclusion": by_slug()[document["kind"]].conclusion(document),
        "kind": document["kind"],
        "remarks": document["remarks"],
        "subject_name": document["subject"][:300],
        "signed_at": datetime.fromisoformat(issue["signed_at"]),
        "deviation": issue.get("deviation") or "",
        "answers": issue.get("answers", []),
    }
    found = [
        text for name, was in signed.items() for text in changes(name, was, getattr(report, name))
    ]
    found += changes("snapshot", reviewed, snapshot)
    if found:
        yield f"It differs from the signed PDF: {'; '.join(found)}."
    names = report.signed_by.history.values_list("name", flat=True) if report.signed_by else []
    if issue["signed_by"] not in names:
        yield f"{issue['signed_by']} signed it, but the database names someone else."


def _rows(
    model: Any, fields: list[str], signed: list[dict[str, Any]], number: str, freed: bool
) -> Iterator[tuple[int, str]]:
    ids, is_record = [row["id"] for row in signed], issubclass(model, Record)
    stored = fingerprints.stored(model, fields, ids)
    locks = Lock.objects.filter(holder=number, model=model._meta.label_lower, released_at=None)
    locked = set(locks.values_list("key", flat=True))
    for row in signed:
        pk, now = row["id"], stored.get(row["id"])
        if now is None:
            yield pk, "It was deleted."
            continue
        if is_record and not freed and pk not in locked:
            yield pk, "Its lock was removed."
        if freed and model is Outcome:
            now = _as_current(fields, now)
        if fingerprints.digest(now) == row["digest"]:
            continue
        past = model.history.filter(id=pk).values_list(*fields) if is_record else []
        was = next((each for each in past if fingerprints.digest(each) == row["digest"]), None)
        if was is not None:
            version = fields.index("version")
            if not (freed and now[version] > was[version]):
                told = (
                    text for each in zip(fields, was, now, strict=True) for text in changes(*each)
                )
                yield pk, f"It was altered after signing: {'; '.join(told)}."
            continue
        names = [fields[index] for index in fingerprints.differing(now, row["hints"])]
        lost = " Its history no longer holds what was signed." if is_record else ""
        yield pk, f"These fields were altered after signing: {', '.join(names) or 'unknown'}.{lost}"


def _as_current(fields: list[str], outcome: Sequence[Any]) -> list[Any]:
    """Return an outcome's values as they were before a correction of its run set it aside."""
    values = dict(zip(fields, outcome, strict=True))
    values["current_for_id"] = values["current_for_id"] or values["run_id"]
    return list(values.values())
