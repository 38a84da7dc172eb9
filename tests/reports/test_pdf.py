import io
import json
import random
import re

import pypdf
import pytest

from flowlab.accounts.models import User
from flowlab.metrology.core import coverage
from reports import render, verify
from reports.models import Report, SigningKey
from reports.signing import keys
from reports.signing.pades import sign_pdf
from tests.support import ROOT

FROZEN = ROOT / "tests" / "frozen" / "0.1.0"


def text_of(pdf):
    return [
        " ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages
    ]


@pytest.fixture
def pdf(api, draft, sign):
    report = draft(remarks='<img src="file:///etc/passwd"> 流量 & Ωμέγα')
    assert sign(report).status_code == 200
    return api("auditor").get(f"{report}pdf/", HTTP_ACCEPT="application/pdf").content


def test_the_pdf_says_and_carries_what_it_should(pdf):
    pages, number = text_of(pdf), Report.objects.get().number
    assert all(number in page and "DEMONSTRATION" in page for page in pages)
    assert '<img src="file:///etc/passwd"> 流量 & Ωμέγα' in pages[0]
    assert "does not conform" in pages[0]
    assert "Not assessed" in pages[1]
    assert "End of report" in pages[-1]
    reader = pypdf.PdfReader(io.BytesIO(pdf))
    listed = re.findall(r"(\d+) ([A-Z][^.\d]+?) ?\.{3,} ?(\d+)", pages[1])
    assert [int(section) for section, _title, _page in listed] == list(range(1, len(listed) + 1))
    assert listed[-1][1] == "Traceability"
    targets = {link.get_object()["/Dest"] for link in reader.pages[1]["/Annots"]}
    for section, title, page in listed:
        assert f"{section} {title}" in re.sub(r"\d+ [^.\d]+\.{3,}", "", pages[int(page) - 1])
        assert (name := f"section-{section}") in targets
        assert reader.get_destination_page_number(reader.named_destinations[name]) == int(page) - 1
    assert (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) == ("3", "A")
    document = json.loads(reader.attachments["flowlab.json"][0])
    assert (document["format"], document["issue"]["number"]) == (1, number)
    verdict = verify.verify(pdf, keys.trust_roots())
    assert (verdict.faults, verdict.signature.signer) == ([], "Demo supervisor")


def test_one_changed_or_added_byte_fails(pdf):
    roots, seeded = keys.trust_roots(), random.Random(4185)
    start = pdf.rindex(b"/Contents <") + len(b"/Contents <")
    end = pdf.index(b">", start)
    used = len(pdf[start:end].rstrip(b"0"))
    # The signature cannot cover its own container, so that is tried most densely.
    places = [*seeded.sample(range(len(pdf)), 20), *range(start, start + used, 23), end - 1]
    damaged = [pdf[:i] + (b"1" if pdf[i : i + 1] != b"1" else b"2") + pdf[i + 1 :] for i in places]
    damaged += [pdf + b"\n", pdf[:-1], b"", pdf[:start] + pdf[start:end].lower() + pdf[end:]]
    assert [
        index for index, each in enumerate(damaged) if not verify.verify(each, roots).faults
    ] == []


def test_another_labs_root_does_not_vouch(pdf):
    SigningKey.objects.update(retired_at="2020-01-01T00:00Z")
    other = keys.authority().certificate_pem.encode()
    assert "trusted" in verify.verify(pdf, [other]).faults[0]
    assert verify.verify(pdf, keys.trust_roots()).faults == []


def test_a_well_signed_wrong_number_fails(draft):
    draft()
    document = Report.objects.get().snapshot
    next(iter(document["calculations"].values()))["result"]["uncertainty"]["expanded_rel"] *= 0.999
    forged = sign_pdf(render.pdf(document), User.objects.get(username="supervisor"))
    [fault] = verify.verify(forged, keys.trust_roots()).faults
    assert "uncertainty.expanded_rel" in fault


def test_a_document_verifies_by_its_own_methods_after_a_correction(monkeypatch):
    """Every method takes its coverage factor from Student's t, so this changes shared code."""
    pdf, roots = (FROZEN / "tracer.pdf").read_bytes(), [(FROZEN / "trust-root.pem").read_bytes()]
    before = verify.verify(pdf, roots)
    monkeypatch.setattr(coverage, "stdtrit", lambda dof, level: 0 * dof + 3.0)
    monkeypatch.setattr(coverage, "ndtri", lambda level: 3.0)
    after = verify.verify(pdf, roots)
    assert (before.faults, after.faults) == ([], [])
    assert "would change a result or its uncertainty" not in before.today[0]
    assert "would change a result or its uncertainty" in after.today[0]


def test_a_glyph_that_no_font_has_stops_the_signing(draft, sign):
    answer = sign(draft(remarks="\U00013000"))
    assert answer.status_code == 400
    assert "EGYPTIAN HIEROGLYPH" in answer.text
