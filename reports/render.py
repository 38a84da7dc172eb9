"""A snapshot as HTML, for review, and as tagged PDF/A-3a."""

import base64
import io
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from flowlab.files.models import StoredFile
from flowlab.formatting.locale import for_documents
from flowlab.history.text import all_printable
from reports import documents, fonts, public, questions, snapshot, tagging
from reports.format import ATTACHMENT, Snapshot
from reports.models import Report

STYLESHEETS = ("parts.css", "document.css", "print.css")
DCC_ATTACHMENT = "dcc.xml"


def body(document: Snapshot, alone: bool = False) -> SafeString:
    """Return the markup that the review page and the PDF share. `alone` is for the PDF."""
    document = all_printable(document)
    issue = document.get("issue")
    address = issue.get("address") if issue else None
    kind, lab = documents.by_slug()[document["kind"]], document["lab"]
    logo = lab["logo_sha256"] and StoredFile.objects.filter(sha256=lab["logo_sha256"]).first()
    with for_documents(lab["time_zone"]):
        shared = {
            "document": document,
            "issue": issue,
            "alone": alone,
            "kind": kind,
            "attachment": ATTACHMENT,
            "deviations": questions.deviations(document),
            "qr": address and public.qr(address),
            "logo": logo and f"data:image/png;base64,{base64.b64encode(logo.data).decode()}",
        }
        return render_to_string(kind.template, shared | kind.context(document))


def pdf(document: Snapshot, dcc: bytes | None = None) -> bytes:
    """Return it unsigned. A document without `issue` is marked as a draft on every page."""
    kind = documents.by_slug()[document["kind"]]
    with for_documents():
        frame = all_printable({**document, "facts": {}, "calculations": {}})
        context = {"body": body(document, alone=True), "document": frame, "title": kind.title}
        page = render_to_string("documents/pdf.html", context)
    attachments = {ATTACHMENT: snapshot.encode(document)}
    if dcc:
        attachments[DCC_ATTACHMENT] = dcc
    return typeset(page, attachments)


def label(report: Report, site: str) -> bytes:
    """Return a sticker for the item, whose QR code leads to the document's public page."""
    address, lab = public.address(report.public_key or "", site), report.snapshot["lab"]
    with for_documents(lab["time_zone"]):
        document = all_printable(report.snapshot)
        context = {"report": report, "document": document, "qr": public.qr(address)}
        return typeset(render_to_string("documents/label.html", context), {}, ("label.css",))


def typeset(page: str, attachments: dict[str, bytes], sheets: Sequence[str] = STYLESHEETS) -> bytes:
    """Return a whole HTML page as PDF/A-3a, in the style of the documents."""
    from weasyprint import CSS, HTML, Attachment
    from weasyprint.text.fonts import FontConfiguration

    needed = fonts.needed_for(page)
    fetcher, configuration = _fetcher(needed), FontConfiguration()
    styles = [(settings.ASSETS / "static" / "css" / n).read_text("utf-8") for n in sheets]
    css = CSS(
        string="\n".join([*styles, fonts.css(needed)]),
        font_config=configuration,
        url_fetcher=fetcher,
    )
    attached = [
        Attachment(file_obj=io.BytesIO(data), name=name, relationship="Source")
        for name, data in attachments.items()
    ]
    parsed = HTML(string=page, url_fetcher=fetcher)
    tagging.describe_figures(parsed.etree_element)
    written: bytes = parsed.write_pdf(
        stylesheets=[css],
        font_config=configuration,
        attachments=attached,
        pdf_variant="pdf/a-3a",
        finisher=tagging.finish,
    )
    return written


def _fetcher(needed: list[fonts.Font]) -> Any:
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    files = {font.url: font for font in needed}

    class FontsAndInlinePictures(URLFetcher):
        """The renderer reaches no network, and no file but these fonts."""

        def fetch(self, url: str, headers: Any = None) -> Any:
            if url in files:
                return URLFetcherResponse(url, files[url].read())
            return super().fetch(url, headers)

    return FontsAndInlinePictures(allowed_protocols={"data"}, fail_on_errors=True)
