"""A stolen key, and the validation data that a PDF carries."""

import asyncio
import io
import subprocess
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509 import ocsp
from django.core.exceptions import ValidationError
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import DocumentSecurityStore, ades
from pyhanko.sign.validation.policy_decl import PdfSignatureValidationSpec, SignatureValidationSpec
from pyhanko_certvalidator.context import CertValidationPolicySpec
from pyhanko_certvalidator.policy_decl import REQUIRE_REVINFO, CertRevTrustPolicy
from pyhanko_certvalidator.registry import SimpleTrustManager

from reports import render
from reports.models import Report, SigningKey
from reports.signing import keys, pades, revocation
from reports.signing.errors import Revoked
from reports.signing.models import OwnCertificate, Revocation
from reports.signing.validation import anchors, check_signature
from tests.signing.authorities import (
    MIDDLE,
    ROOT,
    Party,
    openssl_stamper,
    serving,
    stamp_service,
)
from tests.support import words

pytestmark = pytest.mark.usefixtures("blank_pages")


@pytest.fixture
def revoke(api):
    def post(certificate, **more):
        body = {"fingerprint": keys.fingerprint(certificate), "reason": "Laptop stolen"}
        return api("admin").post("/api/v1/lab/revocations/", body | more)

    return post


def forged(chain, key, hours_ago=0):
    """Sign as a thief would: outside Flowlab, and with any date."""

    class Earlier(datetime):
        @classmethod
        def now(cls, tz=UTC):
            return datetime.now(tz) - timedelta(hours=hours_ago)

    document = Report.objects.earliest("pk").snapshot | {"issue": {"number": "VR-0"}}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pyhanko.sign.signers.pdf_signer.datetime", Earlier)
        return pades.signed(render.pdf(document), chain, key, "Thief", {})


@pytest.mark.parametrize("stolen", ["supervisor's key", "authority", "brought certificate"])
def test_only_what_the_lab_signed_before_the_theft_verifies(
    client, users, issue, bring, revoke, command, stolen
):
    if stolen == "brought certificate":
        bring(Party("Seal", MIDDLE).pkcs12())
    genuine, old_root = issue(), client.get("/trust-root.pem").content
    chain, key = keys.credentials(users["supervisor"])
    assert revoke(chain[-1 if stolen == "authority" else 0]).json()["documents"] == []
    new_root, lists = (client.get(f"/{name}.pem").content for name in ("trust-root", "revocations"))
    after, backdated = forged(chain, key), forged(chain, key, hours_ago=5)
    for way in ([], ["--trust", new_root], ["--trust", old_root, "--crl", lists]):
        status, lines = command(genuine, *way)
        assert (status, "after it had signed this file" in " ".join(lines)) == (0, True)
        for pdf, cause in ((after, "after that"), (backdated, "not among those")):
            status, lines = command(pdf, *way)
            assert (status, lines[-1], cause in lines[-2]) == (1, "FAILED", True)
    assert "Key: not checked for revocation" in " ".join(command(after, "--trust", old_root)[1])
    # The lab goes on with a new key.
    assert command(issue(), "--trust", new_root)[0] == 0
    with pytest.raises(ValidationError, match="has just been revoked"):
        revocation.require_not_revoked(after)


def test_a_date_that_ends_issued_documents_must_be_confirmed(api, pages, users, issue, revoke):
    pdf, report = issue(), Report.objects.get()
    own = keys.credentials(users["supervisor"])[0][0]
    now = datetime.now(UTC)
    assert "future" in revoke(own, since=now + timedelta(hours=1)).text
    assert "no key with" in revoke(ROOT.certificate).text
    assert revoke(own).status_code == 201
    assert (revoke(own).status_code, revocation.revocation_behind(report)) == (409, None)
    path = f"/lab/keys/{keys.fingerprint(own)}/revoke/"
    form = {"since": f"{now - timedelta(hours=1):%Y-%m-%dT%H:%M:%S}", "reason": "It was earlier"}
    assert pages("supervisor").post(path, form).status_code == 403
    assert report.number in words(pages("admin").post(path, form))
    assert check_signature(pdf, [revocation.trust_file()]).key.revoked_since
    assert report.number in words(pages("admin").post(path, form | {"confirm": "on"}, follow=True))
    assert revocation.revocation_behind(report) == Revocation.objects.get()
    with pytest.raises(Revoked, match="after that"):
        check_signature(pdf, [revocation.trust_file()])
    assert api("auditor").get("/api/v1/lab/keys/").json()[0]["status"] == "revoked"


def test_a_revoked_key_cannot_be_brought_again(bring, revoke):
    seal = Party("Seal", MIDDLE)
    bring(seal.pkcs12())
    revoke(seal.certificate)
    assert OwnCertificate.objects.get().status == "revoked"
    assert "was revoked" in bring(Party("Renewed", MIDDLE, key=seal.key).pkcs12()).text


def test_openssl_finds_the_list_that_a_certificate_names_and_obeys_it(
    client, users, issue, revoke, settings, tmp_path, stamper, command
):
    settings.PUBLIC_URL = "https://lab.example"
    pdf = issue()
    own, authority = keys.credentials(users["supervisor"])[0]
    [point] = own.extensions.get_extension_for_class(x509.CRLDistributionPoints).value
    path = point.full_name[0].value.removeprefix("https://lab.example")

    def openssl_says():
        crl = x509.load_der_x509_crl(client.get(path).content)
        for name, item in (("own", own), ("root", authority), ("crl", crl)):
            (tmp_path / name).write_bytes(item.public_bytes(Encoding.PEM))
        call = ["openssl", "verify", "-crl_check", "-CAfile", "root", "-CRLfile", "crl", "own"]
        done = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True)
        return done.stdout + done.stderr

    assert "own: OK" in openssl_says()
    revoke(own)
    assert "certificate revoked" in openssl_says()
    crl = client.get(path).content
    assert command(pdf, "--crl", crl)[0] == 0
    for damaged in (b"", crl[:-1] + bytes([crl[-1] ^ 1])):
        assert "holds no revocation list" in command(pdf, "--crl", damaged)[1][-1]


def test_an_issuers_list_spares_only_a_signature_with_a_trusted_earlier_stamp(
    bring, issue, stamper, settings, command
):
    seal = Party("Seal", MIDDLE)
    bring(seal.pkcs12())
    with stamp_service(stamper) as settings.TSA_URL:
        pdf = issue()
    soon = datetime.now(UTC) + timedelta(minutes=1)
    stolen = MIDDLE.crl(seal, soon, x509.ReasonFlags.key_compromise)
    assert "Only a time stamp" in command(pdf, "--crl", stolen)[1][-2]
    assert command(pdf, "--crl", stolen, "--stamp-trust", ROOT.pem)[0] == 0
    assert command(pdf, "--crl", MIDDLE.crl(seal, soon, x509.ReasonFlags.superseded))[0] == 0


def issuer_server(published):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if published else 503)
            self.end_headers()
            self.wfile.write(b"".join(published))

        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.do_GET()

        def log_message(self, *args):
            pass

    return serving(Handler)


def test_a_brought_certificates_issuer_is_asked(bring, issue, draft, sign):
    published = []
    with issuer_server(published) as address:
        good, unreachable, stolen = (Party(name, ROOT, crl_at=address) for name in "ABC")
        bring(unreachable.pkcs12())
        assert check_signature(issue(), [ROOT.pem]).validation_data == (2, 0)
        published.append(ROOT.crl(stolen, datetime.now(UTC) - timedelta(hours=1)))
        bring(good.pkcs12())
        store = DocumentSecurityStore.read_dss(PdfFileReader(io.BytesIO(issue())))
        assert [each.get_object().data for each in store.crls] == published
        bring(stolen.pkcs12())
        assert "revoked by its issuer" in sign(draft()).text


def test_an_ocsp_answer_is_embedded(bring, issue):
    published, now = [], datetime.now(UTC)
    with issuer_server(published) as address:
        seal = Party("Seal", ROOT, ocsp_at=address)
        status = (ocsp.OCSPCertStatus.GOOD, now, now + timedelta(days=1), None, None)
        answer = ocsp.OCSPResponseBuilder().add_response(
            seal.certificate, ROOT.certificate, hashes.SHA1(), *status
        )
        answer = answer.responder_id(ocsp.OCSPResponderEncoding.HASH, ROOT.certificate)
        published.append(answer.sign(ROOT.key, hashes.SHA256()).public_bytes(Encoding.DER))
        bring(seal.pkcs12())
        store = DocumentSecurityStore.read_dss(PdfFileReader(io.BytesIO(issue())))
    assert [each.get_object().data for each in store.ocsps] == published


def test_a_stamped_pdf_passes_long_term_validation_with_no_network(
    issue, stamper, settings, tmp_path
):
    """pyHanko's validator follows ETSI EN 319 102-1, and must find all revocation data inside."""
    with issuer_server([ROOT.crl()]) as address:
        clock = openssl_stamper(tmp_path, Party("Clock", ROOT, stamps=True, crl_at=address))
        with stamp_service(clock) as settings.TSA_URL:
            pdf = issue()
    roots = anchors([SigningKey.objects.get(user=None).certificate_pem.encode(), ROOT.pem])
    policy = CertValidationPolicySpec(
        SimpleTrustManager.build(trust_roots=roots), CertRevTrustPolicy(REQUIRE_REVINFO)
    )
    signature, stamp = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
    spec = PdfSignatureValidationSpec(SignatureValidationSpec(policy))
    result = asyncio.run(ades.ades_lta_validation(signature, spec))
    assert result.ades_subindic.name == "OK"
    assert stamp.sig_object_type == "/DocTimeStamp"
