"""What verification reads from a signed file. The PDF is one that 0.1.0 signed."""

import io
from dataclasses import FrozenInstanceError
from datetime import UTC, datetime
from types import SimpleNamespace

import pypdf
import pytest
from asn1crypto import x509 as asn1_x509
from cryptography.hazmat.primitives.serialization import Encoding

from reports import authorship
from reports.signing import additions, keys, revocation_lists
from reports.signing.hardware import TokenKey
from reports.signing.reading import Reader
from reports.signing.validation import Unsound, check_signature
from tests.signing.authorities import MIDDLE, ROOT, countersigned, stamp_service
from tests.signing.test_additions import PDF, ROOTS


def test_the_padding_of_the_signature_cannot_change():
    end = Reader(PDF).embedded_signatures[0].byte_range[2]
    assert PDF[end - 3 : end] == b"00>"
    with pytest.raises(Unsound):
        check_signature(PDF[: end - 2] + b"1" + PDF[end - 1 :], ROOTS)


def test_an_object_in_a_stream_is_of_the_first_generation():
    reader = Reader(PDF)
    pages = reader.root.raw_get("/Pages").reference
    place = reader.xrefs[pages]
    found = reader._get_object_from_stream(pages.idnum, place.obj_stream_id, place.ix_in_stream)
    assert found.container_ref == pages


def test_a_later_signature_may_stand_in_the_margin_beside_the_text():
    check_signature(countersigned(PDF, box=(575, 100, 590, 700)), ROOTS)


def test_every_letter_of_a_page_is_kept_from_being_covered():
    letters = "".join(pypdf.PdfReader(io.BytesIO(PDF)).pages[0].extract_text().split())
    assert len(additions._printed(PDF, 1)) >= 0.95 * len(letters) > 500


@pytest.mark.parametrize(
    ("left", "bottom", "overlaps"),
    [(1, 1, True), (-1, -1, True), (2, 0, False), (-2, 0, False), (0, 2, False), (0, -2, False)],
)
def test_boxes_that_only_touch_do_not_overlap(left, bottom, overlaps):
    assert additions._overlap((0, 0, 2, 2), (left, bottom, left + 2, bottom + 2)) == overlaps


def test_only_a_list_about_the_signers_issuer_counts_as_a_check_of_the_key():
    chain = [asn1_x509.Certificate.load(MIDDLE.certificate.public_bytes(Encoding.DER))]
    early, late = datetime(2026, 1, 1, tzinfo=UTC), datetime(2026, 2, 1, tzinfo=UTC)
    lists = [
        revocation_lists.RevocationList(chain[0].issuer.dump(), early, []),
        revocation_lists.RevocationList(b"another issuer", late, []),
    ]
    assert revocation_lists.judge(chain, b"", early, False, lists).checked_at == early


def test_whoever_ends_a_checks_force_has_shaped_the_document():
    versions = [SimpleNamespace(counts=each, void_reason="") for each in (True, True, False)]
    found = authorship._taking_away(versions, lambda each: each.counts, lambda each: False)
    assert list(found) == [versions[2]]


def test_a_time_stamp_is_read_back_from_the_signature(blank_pages, issue, stamper, settings):
    with stamp_service(stamper) as settings.TSA_URL:
        pdf = issue()
    assert check_signature(pdf, keys.trust_roots(), [ROOT.pem]).stamp.service == "Test clock"


def test_the_place_of_a_key_on_a_token_cannot_be_changed():
    with pytest.raises(FrozenInstanceError):
        TokenKey("Seal", "Key", "01", "1234", "").key_id = "02"
