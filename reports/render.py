"""A snapshot as HTML, for review, and as tagged PDF/A-3a."""

import base64
from collections.abc import Sequence
from typing import Any

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from flowlab.files.models import StoredFile
from flowlab.formatting.locale import for_documents
from flowlab.history.text import all_printable
from reports import contents_list, documents, languages, public, questions, snapshot
from reports.conventions import as_printed
from reports.format import ATTACHMENT, Snapshot
from reports.languages import side_by_side
from reports.models import Report
from reports.typesetting import STYLESHEETS, typeset

DCC_ATTACHMENT = "dcc.xml"
SHORT_PAGES = 2


def body(
    document: Snapshot, alone: bool = False, pictures: Sequence[StoredFile] = ()
) -> SafeString:
    """Return the markup that the review page and the PDF share. `alone` is for the PDF.

    `pictures` are those of a preview, which are not stored.
    """
    document = all_printable(document)
    issue = document.get("issue")
    address = issue.get("address") if issue else None
    kind, lab = documents.by_slug()[document["kind"]], document["lab"]
    template, context = kind.template, kind.context
    if kind.short and _is_short(document):
        template, context = kind.short
    shared: dict[str, Any] = {
        "document": document,
        "issue": issue,
        "alone": alone,
        "kind": kind,
        "languages": languages.of(document),
        "attachment": ATTACHMENT,
        "qr": address and public.qr(address),
        "logo": _picture(lab["logo_sha256"]),
        "accreditation": lab["accreditation"],
    }

    def write() -> str:
        own = context(document)
        more = {
            "deviations": questions.deviations(document),
            "mark": _picture(own.get("mark_sha256"), pictures),
        }
        return render_to_string(template, shared | more | own)

    return contents_list.added_to(side_by_side.markup(document, write))


def pdf(document: Snapshot, dcc: bytes | None = None, pictures: Sequence[StoredFile] = ()) -> bytes:
    """Return it unsigned. A document without `issue` is marked as a draft on every page."""
    kind, style = documents.by_slug()[document["kind"]], document.get("style", {})
    frame = all_printable({**document, "facts": {}, "calculations": {}})
    context = {
        "document": frame,
        "title": side_by_side.label(languages.in_each(frame, lambda: str(kind.title))),
        "language": languages.of(document)[0],
        "is_translated": languages.of(document) != ["en"],
    }
    margins = side_by_side.markup(
        frame, lambda: render_to_string("documents/margins.html", context)
    )
    parts = {"margins": margins, "body": body(document, alone=True, pictures=pictures)}
    with for_documents():
        page = render_to_string("documents/pdf.html", context | parts)
    attachments = {ATTACHMENT: snapshot.encode(document)}
    if dcc:
        attachments[DCC_ATTACHMENT] = dcc
    sheets = [*STYLESHEETS, "letter.css"] if style.get("paper") == "letter" else [*STYLESHEETS]
    if _is_short(document):
        return typeset(page, attachments, [*sheets, "short.css"], SHORT_PAGES, plain=True)
    return typeset(page, attachments, sheets)


def label(report: Report, site: str) -> bytes:
    """Return a sticker for the item, whose QR code leads to the document's public page."""
    address = public.address(report.public_key or "", site)
    with as_printed(report.snapshot):
        document = all_printable(report.snapshot)
        context = {"report": report, "document": document, "qr": public.qr(address)}
        return typeset(render_to_string("documents/label.html", context), {}, ("label.css",))


def label_name(report: Report) -> str:
    """A number may have a slash, which a file's name cannot."""
    return f"{report.number.replace('/', '_')}-label.pdf"


def _is_short(document: Snapshot) -> bool:
    return document.get("style", {}).get("layout") == "short"


def _picture(sha256: str | None, unsaved: Sequence[StoredFile] = ()) -> str:
    if not sha256:
        return ""
    stored = next((each for each in unsaved if each.sha256 == sha256), None)
    stored = stored or StoredFile.objects.filter(sha256=sha256).first()
    return f"data:image/png;base64,{base64.b64encode(stored.data).decode()}" if stored else ""
