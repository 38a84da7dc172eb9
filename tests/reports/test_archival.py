"""What PDF/A-3a asks of a file, as far as its structure shows. Clauses are those of ISO 19005-3."""

import base64
import io
import json
import re
from itertools import pairwise

import pypdf
import pytest
from PIL import Image
from pyhanko.pdf_utils.generic import TextStringObject
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pypdf.generic import ContentStream

from reports import render
from reports.models import Report
from reports.signing import keys
from reports.signing.validation import Unsound, check_signature
from tests.signing.authorities import countersigned
from tests.support import ROOT

STANDARD_TYPES = re.compile(
    r"/(Document|Art|Sect|Div|NonStruct|P|H[1-6]|L|LI|Lbl|LBody|Table|THead|TBody|TFoot|TR|TH|TD"
    r"|Span|Link|Figure|Caption)"
)
ODD = "A\x1dB \u202e001W\u202c C\u200bD \ufeff\x7f\uffff Gulf مختبر 2"


def elements(parent):
    for child in parent.get("/K", ()):
        if not isinstance(child, int) and "/S" in (element := child.get_object()):
            yield element
            yield from elements(element)


def require_archival(pdf):
    reader = pypdf.PdfReader(io.BytesIO(pdf))
    root, metadata = reader.root_object, reader.xmp_metadata
    assert (reader.pdf_header, root.get("/Version", "/1.7")) == ("%PDF-1.7", "/1.7")
    assert (metadata.pdfaid_part, metadata.pdfaid_conformance) == ("3", "A")
    assert (bool(root["/MarkInfo"]["/Marked"].value), root["/Lang"]) == (True, "en")
    assert root["/OutputIntents"][0]["/S"] == "/GTS_PDFA1"
    tagged = list(elements(root["/StructTreeRoot"]))
    assert all(STANDARD_TYPES.fullmatch(element["/S"]) for element in tagged)
    levels = [int(element["/S"][2]) for element in tagged if re.fullmatch(r"/H\d", element["/S"])]
    assert (levels[0], levels.count(1)) == (1, 1)
    assert all(after <= before + 1 for before, after in pairwise(levels))
    figures = [element.get("/Alt") for element in tagged if element["/S"] == "/Figure"]
    assert all(figures)
    # Clause 6.8: each attachment once, with its media type and its relation to the document.
    assert len(root["/AF"]) == len(reader.attachments)
    for file in root["/AF"]:
        assert file["/AFRelationship"] == "/Source"
        assert re.fullmatch(r"/(application|text)/(json|xml)", file["/EF"]["/F"]["/Subtype"])
    for page in reader.pages:
        # Clause 6.2.8.1.
        for picture in page["/Resources"]["/XObject"].values():
            assert picture.get_object().get("/Interpolate") != True  # noqa: E712
        # Clause 6.2.11.7.2: all text maps to Unicode.
        for font in page["/Resources"]["/Font"].values():
            assert not re.search(rb"> <(0000|feff|fffe)>", font["/ToUnicode"].get_data(), re.I)
    # Clause 6.2.11.8: glyph 0 stands for a character that the font lacks.
    for operands, operator in ContentStream(reader.pages[0].get_contents(), reader).operations:
        for text in operands[0] if operator == b"TJ" else ():
            codes = getattr(text, "original_bytes", b"")
            assert b"\0\0" not in (codes[i : i + 2] for i in range(0, len(codes), 2))
    return reader, figures


def test_a_signed_report_with_a_logo(api, draft, sign):
    Image.new("RGBA", (90, 30), (0, 90, 160, 128)).save(logo := io.BytesIO(), "PNG")
    file = {"name": "logo.png", "base64": base64.b64encode(logo.getvalue()).decode()}
    api("admin").patch("/api/v1/lab/", {"logo_file": file, "reason": "New logo"})
    assert sign(draft()).status_code == 200
    pdf = Report.objects.get().pdf.data
    reader, figures = require_archival(pdf)
    assert figures[:2] == ["Logo of Flowlab demonstration laboratory", "QR code"]
    assert len(figures) > 2
    assert list(reader.root_object["/Extensions"]) == ["/ESIC"]
    assert len(check_signature(countersigned(pdf), keys.trust_roots()).later) == 1
    writer, changed = IncrementalPdfFileWriter(io.BytesIO(pdf)), io.BytesIO()
    whole = writer.root["/StructTreeRoot"]["/K"][0]
    whole["/ActualText"] = TextStringObject("The installation conforms")
    writer.update_container(whole)
    writer.write(changed)
    with pytest.raises(Unsound, match="changed after"):
        check_signature(countersigned(changed.getvalue()), keys.trust_roots())


@pytest.mark.parametrize("kind", ["budget", "certificate", "tracer"])
def test_each_other_kind_with_odd_text_that_an_earlier_version_stored(db, kind):
    frozen = pypdf.PdfReader(ROOT / "tests" / "frozen" / "0.1.0" / f"{kind}.pdf")
    document = json.loads(frozen.attachments["flowlab.json"][0])
    document["remarks"] = document["subject"] = document["lab"]["name"] = ODD
    document["issue"]["signed_by"] = ODD
    if kind == "certificate":
        document["facts"]["meter"] |= {"serial": "SN\x1d21", "model": "\u202eW100"}
    reader, _ = require_archival(render.pdf(document, b"<certificate/>"))
    text = reader.pages[0].extract_text()
    assert "A[U+001D]B [U+202E]001W CD" in text
    if kind == "certificate":
        assert "[U+202E]W100" in text
        assert "SN[U+001D]21" in text
    assert json.loads(reader.attachments["flowlab.json"][0])["remarks"] == ODD
