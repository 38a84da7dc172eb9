"""What was added to a PDF after the lab signed it. No Django is needed.

An archive adds time stamps and validation data, and a customer may add a signature. These leave
the lab's signature valid. Anything else is a change of the document.
"""

import hashlib
import io
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from pyhanko.sign.diff_analysis import DEFAULT_DIFF_POLICY, DiffResult, ModificationLevel
from pyhanko.sign.validation import EmbeddedPdfSignature
from pyhanko.sign.validation.generic_cms import validate_sig_integrity
from pyhanko.sign.validation.status import SignatureCoverageLevel

from reports.signing import names, stamps
from reports.signing.errors import BadStamp, Unsound
from reports.signing.reading import Reader

Box = tuple[float, float, float, float]
"""Left, bottom, right and top, in points."""

_SOMETHING_ADDED = "Something was added to the file after it was signed."
_NO_ZOOM, _NO_ROTATION = 8, 16


@dataclass(frozen=True)
class Addition:
    kind: Literal["time stamp", "countersignature", "validation data"]
    by: str = ""
    """The name in its certificate. Nobody has judged whether that name is true."""
    at: datetime | None = None
    page: int | None = None
    """Where a visible signature stands."""


def check(data: bytes, reader: Reader, signed: bytes) -> list[Addition]:
    """Return the additions in their order, or raise `Unsound`. `signed` is what the lab signed."""
    first, *later = reader.embedded_signatures
    last = reader.embedded_signatures[-1]
    additions = []
    if last.evaluate_signature_coverage() != SignatureCoverageLevel.ENTIRE_FILE:
        _require_only_validation_data(data, reader, last.signed_revision)
        additions.append(Addition("validation data"))
    _require_same_content(reader, first.signed_revision, Reader(signed))
    pages = _pages_of_visible(reader, later, signed)
    return [_checked(data, each, pages.get(each.fq_name)) for each in later] + additions


def _require_only_validation_data(data: bytes, reader: Reader, revision: int) -> None:
    """Validation data is all that may follow the last signature, with no signature of its own."""
    newest = reader.xrefs.total_revisions - 1
    ending = data[reader.xrefs.get_xref_container_info(newest).end_location :].split()
    ending = ending[1:] if ending[:1] == [b"endobj"] else ending
    expected = [b"startxref", str(reader.last_startxref).encode(), b"%%EOF"]
    if newest == revision or ending != expected:
        raise Unsound(_SOMETHING_ADDED)
    changes = DEFAULT_DIFF_POLICY.review_file(reader, revision)
    before = reader.get_historical_resolver(revision).root
    if not (
        isinstance(changes, DiffResult)
        and changes.modification_level == ModificationLevel.LTA_UPDATES
        and not changes.changed_form_fields
        and _size_of_store(reader.root) > _size_of_store(before)
    ):
        raise Unsound("The file was changed after it was signed.")


def _size_of_store(catalogue: Any) -> int:
    store = catalogue["/DSS"] if "/DSS" in catalogue else {}  # noqa: SIM401 - `get` follows no link
    return sum(len(store[key]) for key in ("/Certs", "/CRLs", "/OCSPs", "/VRI") if key in store)


def _require_same_content(reader: Reader, revision: int, signed: Reader) -> None:
    changes = DEFAULT_DIFF_POLICY.review_file(reader, revision)
    if (
        not isinstance(changes, DiffResult)
        or changes.modification_level > ModificationLevel.FORM_FILLING
        or reader.replaces_hidden(revision)
    ):
        raise Unsound("The file was changed after it was signed.")
    # The policy lets signing software rewrite the metadata, but a reader shows the title.
    if _description(reader) != _description(signed):
        raise Unsound("The title, author or subject was changed after the file was signed.")


def _description(reader: Reader) -> list[str]:
    views = (reader, reader.get_historical_resolver(reader.xrefs.total_revisions - 1))
    # The first view reads the XMP metadata, and the second the older information dictionary.
    both = [view.document_meta_view for view in views]
    return [str(text) for meta in both for text in (meta.title, meta.author, meta.subject)]


def _checked(data: bytes, signature: EmbeddedPdfSignature, page: int | None) -> Addition:
    name = names.name_of(signature.signer_cert)
    if signature.evaluate_signature_coverage() < SignatureCoverageLevel.ENTIRE_REVISION:
        raise Unsound(f"The later signature by {name} does not cover all that came before it.")
    if signature.sig_object_type == "/DocTimeStamp":
        _, start, end, _ = signature.byte_range
        covered = data[:start] + data[end : end_of(signature)]
        try:
            stamp = stamps.check_content(signature.signed_data, covered, [])
        except ValueError as error:
            raise BadStamp(
                f"A time stamp that was added later is not valid: {error!s:.200}."
            ) from error
        return Addition("time stamp", stamp.service, stamp.at, page)
    digest = signature.compute_digest()
    intact = validate_sig_integrity(signature.signer_info, signature.signer_cert, "data", digest)
    if not all(intact):
        raise Unsound(f"The countersignature by {name} is broken: the file was changed after it.")
    return Addition("countersignature", name, signature.self_reported_timestamp, page)


def _pages_of_visible(
    reader: Reader, later: list[EmbeddedPdfSignature], signed: bytes
) -> dict[str, int]:
    """Return the page of each visible signature. It may show anything, so it may cover nothing."""
    fields = {each.sig_field.container_ref: each.fq_name for each in later}
    pages = {}
    for number, widget in _widgets(reader):
        left, right = sorted(float(widget["/Rect"][i]) for i in (0, 2))
        bottom, top = sorted(float(widget["/Rect"][i]) for i in (1, 3))
        if left == right or bottom == top:
            continue
        field = widget if "/T" in widget else widget["/Parent"]
        # With these flags a reader draws it outside its box.
        moves = "/F" in widget and widget["/F"] & (_NO_ZOOM | _NO_ROTATION)
        if field.container_ref not in fields or moves:
            raise Unsound(f"Something was added to page {number} after the file was signed.")
        if any(_overlap((left, bottom, right, top), box) for box in _printed(signed, number)):
            raise Unsound(
                f"A later signature covers text or a figure on page {number}. Sign the original "
                "again, on a blank part of the page or with an invisible signature."
            )
        pages[fields[field.container_ref]] = number
    return pages


def _widgets(reader: Reader) -> Iterator[tuple[int, Any]]:
    for index in range(reader.root["/Pages"]["/Count"]):
        page = reader.find_page_for_modification(index)[0].get_object()
        for reference in page["/Annots"] if "/Annots" in page else ():  # noqa: SIM401
            # The lab's own annotations are links with no picture, and an invisible signature.
            annotation = reference.get_object()
            if annotation["/Subtype"] != "/Link" or "/AP" in annotation or "/FT" in annotation:
                yield index + 1, annotation


def _printed(pdf: bytes, page_number: int) -> list[Box]:
    """Return the boxes of a page's letters, pictures and drawings."""
    from pdfminer.converter import PDFPageAggregator
    from pdfminer.layout import LTChar, LTCurve, LTImage, LTRect
    from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
    from pdfminer.pdfpage import PDFPage

    def boxes(item: Any) -> Iterator[Box]:
        if not isinstance(item, LTChar | LTImage | LTCurve):
            for child in item:
                yield from boxes(child)
        # Rectangles are backgrounds and the rules of tables.
        elif not isinstance(item, LTRect):
            yield item.bbox

    resources = PDFResourceManager()
    layout = PDFPageAggregator(resources)
    [page] = PDFPage.get_pages(io.BytesIO(pdf), [page_number - 1])
    PDFPageInterpreter(resources, layout).process_page(page)
    return list(boxes(layout.get_result()))


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def earlier_states(data: bytes) -> list[str]:
    """Return the SHA-256 of the file after each signature. One of them is the lab's own copy."""
    signatures = Reader(data).embedded_signatures
    return [hashlib.sha256(data[: end_of(each)]).hexdigest() for each in signatures]


def end_of(signature: EmbeddedPdfSignature) -> int:
    """Return the length that the file had when this signature was made."""
    _, _, start, length = signature.byte_range
    return int(start + length)
