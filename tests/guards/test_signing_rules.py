"""Limits and refusals of keys and signatures that mutation testing found unguarded."""

import io
import json
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pypdf
import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding
from django.core.exceptions import ValidationError
from pyhanko.pdf_utils.misc import PdfReadError

from flowlab.calc import METHODS_VERSION
from flowlab.metrology.core.refusal import Refusal
from reports import amendments, verify
from reports.format import ATTACHMENT, FORMAT
from reports.serializers import SignSerializer
from reports.signing import hardware, keys, revocation, revocation_lists, services
from reports.signing.api import Pkcs11Serializer
from reports.signing.errors import Revoked
from reports.signing.reading import Reader
from reports.signing.validation import Unsound, check_signature
from tests.signing.authorities import MIDDLE, ROOT, Party
from tests.signing.test_additions import PDF, ROOTS


def bring(party, users):
    return services.import_certificate(party.pkcs12(), "open sesame", None, users["admin"])


def test_a_pdf_that_nobody_signed_is_named_as_such():
    writer, output = pypdf.PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    writer.write(output)
    with pytest.raises(Unsound, match="has no signature"):
        check_signature(output.getvalue(), ROOTS)


@pytest.mark.parametrize("newer", [{"format": FORMAT + 1}, {"methods": METHODS_VERSION + 1}])
def test_a_document_of_a_later_release_asks_for_an_upgrade(newer):
    document = {"software": "9.0", "format": FORMAT, "methods": METHODS_VERSION} | newer
    with pytest.raises(Unsound, match=r"Flowlab 9\.0 made this document\. Upgrade"):
        verify._document(SimpleNamespace(attachments={ATTACHMENT: json.dumps(document)}))


@pytest.mark.parametrize("damage", ["count", "type"])
def test_a_damaged_object_stream_is_not_read(damage):
    reader = Reader(PDF)
    number = reader.xrefs[reader.root.raw_get("/Pages").reference].obj_stream_id
    stream = reader.get_object(type(reader.root_ref)(number, 0, reader))
    key, other = {"count": ("/N", "/First"), "type": ("/Type", "/Filter")}[damage]
    stream[key] = stream[other]
    with pytest.raises(PdfReadError, match="damaged index"):
        reader._with_index(number)


@pytest.mark.parametrize(
    "make_key",
    [
        lambda: rsa.generate_private_key(65537, 1024),
        lambda: ec.generate_private_key(ec.SECP224R1()),
    ],
    ids=["RSA 1024", "ECDSA 224"],
)
def test_a_weak_key_is_refused(users, make_key):
    with pytest.raises(ValidationError, match="at least 2048 bits, or ECDSA of at least 256"):
        bring(Party("Weak seal", MIDDLE, key=make_key()), users)


def test_a_file_of_certificates_is_pem_or_der_of_up_to_100_kb():
    longest = ROOT.pem.ljust(100_000)
    for data in (longest, ROOT.certificate.public_bytes(Encoding.DER)):
        assert services._read_certificates(data) == [ROOT.certificate]
    with pytest.raises(ValidationError, match="too large"):
        services._read_certificates(longest + b" ")


@pytest.mark.parametrize(
    ("serializer", "others", "field", "longest"),
    [
        (Pkcs11Serializer, {"token_label": "Seal"}, "pin", 256),
        (SignSerializer, {"password": "secret"}, "deviation", 2000),
    ],
)
def test_entered_text_has_its_limit(serializer, others, field, longest):
    tried = [serializer(data=others | {field: "x" * size}) for size in (longest, longest + 1)]
    assert [each.is_valid() for each in tried] == [True, False]


def test_a_signers_key_lasts_five_years_and_is_kept_meanwhile(users):
    key = keys.key_of(users["supervisor"])
    left = keys.certificate(key).not_valid_after_utc - datetime.now(UTC)
    assert abs(left - timedelta(days=5 * 365)) < timedelta(hours=1)
    assert keys.key_of(users["supervisor"]) == key


def test_replacing_the_keys_answers_with_the_new_authority(api, users):
    keys.key_of(users["supervisor"])
    answer = api("admin").post("/api/v1/lab/keys/replace/", {"reason": "Moved"}).json()
    assert answer["fingerprint"] == keys.fingerprint(keys.certificate(keys.authority()))


def test_the_list_of_brought_keys_is_indirect_and_numbered_by_the_clock(users):
    keys.authority()
    bring(Party("Seal", MIDDLE), users)
    last = revocation.published_lists().rpartition(b"-----BEGIN")
    extensions = x509.load_pem_x509_crl(last[1] + last[2]).extensions
    assert extensions.get_extension_for_class(x509.IssuingDistributionPoint).value.indirect_crl
    microseconds = extensions.get_extension_for_class(x509.CRLNumber).value.crl_number
    assert microseconds / 1e6 == pytest.approx(datetime.now(UTC).timestamp(), abs=600)


def test_the_authoritys_own_list_is_direct(users):
    extensions = revocation.crl_of(keys.authority()).extensions
    assert x509.IssuingDistributionPoint.oid not in [extension.oid for extension in extensions]


@pytest.mark.parametrize(("count", "end"), [(20, "N20. Check"), (21, "N20 and 1 more. Check")])
def test_a_warning_names_twenty_documents(count, end):
    assert end in revocation._would_stop_verifying([f"N{n}" for n in range(1, count + 1)])


def test_a_list_is_refused_only_if_a_known_root_did_not_sign_it():
    impostor = Party("Test root", use="key_cert_sign")
    for issuer in (ROOT, MIDDLE):
        revocation_lists.require_intact(x509.load_der_x509_crl(issuer.crl()), [ROOT.pem])
    with pytest.raises(ValueError, match="signature of a revocation list is broken"):
        revocation_lists.require_intact(x509.load_der_x509_crl(impostor.crl()), [ROOT.pem])


@pytest.mark.parametrize("time_is_proven", [False, True])
@pytest.mark.parametrize("maybe_stolen", [False, True])
def test_only_a_stolen_key_needs_proof_that_it_signed_earlier(time_is_proven, maybe_stolen):
    since = datetime(2026, 3, 1, tzinfo=UTC)
    entry = SimpleNamespace(since=since, maybe_stolen=maybe_stolen, signed_before=None)
    try:
        revocation_lists._require_earlier(entry, since - timedelta(days=1), time_is_proven)
        refused = False
    except Revoked:
        refused = True
    assert refused == (maybe_stolen and not time_is_proven)


def test_a_token_is_never_given_its_last_try_at_the_pin():
    from pkcs11 import TokenFlag

    flags = TokenFlag.TOKEN_INITIALIZED | TokenFlag.USER_PIN_FINAL_TRY
    driver = SimpleNamespace(get_tokens=lambda: [SimpleNamespace(label="Seal", flags=flags)])
    with pytest.raises(ValidationError, match="one more wrong PIN would lock it"):
        hardware._token(driver, "Seal")


def test_readings_that_cannot_be_computed_give_an_amendment_a_plain_error():
    def contents(subject, options):
        raise Refusal("No run is left.")

    report = SimpleNamespace(spec=SimpleNamespace(contents=contents), subject=None, options={})
    with pytest.raises(ValidationError, match="No run is left"):
        amendments._unlocked(report)
