"""Brought certificates, time stamps, and keys that have been replaced or have expired."""

import os
import re
import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler

import pytest
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding
from django.core.files.uploadedfile import SimpleUploadedFile

from flowlab.boot import CommandError
from flowlab.files.models import StoredFile
from reports import render
from reports.commands.verify import read_roots
from reports.models import Report, SigningKey
from reports.signing import keys
from reports.signing.models import OwnCertificate
from reports.signing.pades import sign_pdf
from reports.signing.validation import Unsound, check_signature
from tests.signing.authorities import MIDDLE, ROOT, Party, serving, stamp_service
from tests.support import words

pytestmark = pytest.mark.usefixtures("blank_pages")

STRIDE = int(os.environ.get("FLOWLAB_TEST_STRIDE", 193))
"""1 tries every digit of the signature's container, which takes minutes."""


def signer(pdf, roots=None):
    return check_signature(pdf, roots or keys.trust_roots()).signer


def test_private_keys_are_stored_only_encrypted(issue, bring, settings):
    issue()
    data = Party("Seal", MIDDLE).pkcs12()
    assert "encrypted_key_pem" not in bring(data).json()
    stored = [*SigningKey.objects.all(), OwnCertificate.objects.get()]
    assert {key.encrypted_key_pem.splitlines()[0] for key in stored} == {
        "-----BEGIN ENCRYPTED PRIVATE KEY-----"
    }
    assert data not in [file.data for file in StoredFile.objects.all()]
    settings.KEY_SECRET = "another"
    for key in stored:
        with pytest.raises(Exception, match="cannot be opened"):
            keys.private_key(key)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Party("Seal", MIDDLE, key=rsa.generate_private_key(65537, 2048)).pkcs12(),
        lambda: Party("Seal", MIDDLE, key=ec.generate_private_key(ec.SECP384R1())).pkcs12(above=1),
        lambda: Party("Seal", MIDDLE, use="content_commitment").pkcs12(above=0),
        lambda: Party("Seal", use=None).pkcs12(),
    ],
    ids=["rsa", "without the root", "alone", "self-signed"],
)
def test_a_brought_certificate_signs(bring, issue, make):
    assert bring(make()).status_code == 201
    assert signer(issue()) == "Seal"


def test_the_issuer_is_trusted_only_by_those_who_say_so(bring, issue, monkeypatch):
    bring(Party("Seal", MIDDLE).pkcs12())
    assert signer(issue(), [ROOT.pem]) == "Seal"
    stranger = Party("Another customer", MIDDLE)
    monkeypatch.setattr(
        keys, "credentials", lambda _: ([stranger.certificate, *stranger.above], stranger.key)
    )
    with pytest.raises(Unsound, match="trusted authority"):
        signer(issue())


def test_a_certificate_that_cannot_sign_is_refused_with_the_cause(bring, users):
    good = Party("Seal", MIDDLE).pkcs12()
    for cause, answer in {
        "passphrase is wrong": bring(good, "no"),
        "not a PKCS#12": bring(ROOT.pem),
        "not a supervisor": bring(good, holder=users["operator"].pk),
        "valid only from": bring(Party("Old", MIDDLE, life_s=-60).pkcs12()),
        "2048 bits": bring(
            Party("Weak", MIDDLE, key=rsa.generate_private_key(65537, 1024)).pkcs12()
        ),
        "not meant for signing documents": bring(MIDDLE.pkcs12()),
    }.items():
        assert (answer.status_code, cause in answer.text) == (400, True), answer.text
    assert not OwnCertificate.objects.exists()


def test_documents_outlive_every_change_of_keys(api, pages, users, bring, issue):
    issued, admin = [issue()], pages("admin")
    first_roots = keys.trust_roots()
    assert api("admin").post("/api/v1/lab/keys/replace/", {"reason": "Routine"}).status_code == 200
    issued.append(issue())
    file = SimpleUploadedFile("own.p12", Party("Own", MIDDLE).pkcs12())
    form = {"file": file, "passphrase": "open sesame", "holder": users["supervisor"].pk}
    assert "CN=Own" in words(admin.post("/lab/keys/import/", form, follow=True))
    bring(Party("Seal", MIDDLE).pkcs12())
    issued.append(issue())
    admin.post(f"/lab/keys/{OwnCertificate.objects.earliest('pk').pk}/retire/", {"reason": "Left"})
    issued.append(issue())
    assert [signer(pdf) for pdf in issued] == ["Demo supervisor", "Demo supervisor", "Own", "Seal"]
    with pytest.raises(Unsound, match="trusted authority"):
        signer(issued[1], first_roots)


def test_an_expired_certificate_signs_no_more_and_still_vouches(bring, draft, sign, users):
    class Yesterday(datetime):
        @classmethod
        def now(cls, tz=UTC):
            return datetime.now(tz) - timedelta(days=1)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("django.utils.timezone.now", Yesterday.now)
        patch.setattr("pyhanko.sign.signers.pdf_signer.datetime", Yesterday)
        assert bring(Party("Brief", MIDDLE, life_s=-3600).pkcs12()).status_code == 201
        # No draft can be signed with the clock set back, so this signs its PDF directly.
        pdf = sign_pdf(render.pdf({}), users["supervisor"])
    assert (signer(pdf), signer(pdf, [ROOT.pem])) == ("Brief", "Brief")
    assert "certificate expired" in sign(draft()).text


def test_keys_made_while_the_clock_was_ahead_stop_signing_with_the_cause(api, draft, sign, users):
    ahead = datetime.now(UTC) + timedelta(days=400)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("django.utils.timezone.now", lambda: ahead)
        keys.key_of(users["supervisor"])
    refused = sign(report := draft())
    assert (refused.status_code, "Check the server's clock" in refused.text) == (400, True)
    api("admin").post("/api/v1/lab/keys/replace/", {"reason": "The clock was wrong"})
    assert sign(report).json()["number"].endswith("-0001")


def test_the_root_can_be_downloaded_before_the_first_signature(client, issue):
    root = client.get("/trust-root.pem").content
    assert signer(issue(), [root]) == "Demo supervisor"


def test_a_root_is_read_as_it_was_saved_and_a_damaged_one_is_blamed_itself(tmp_path):
    file, text = tmp_path / "root", ROOT.pem.decode()
    for data in (
        ROOT.certificate.public_bytes(Encoding.DER),
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace("\n", "\r").encode("utf-8-sig"),
        f"Bag Attributes\n{text}".encode(),
    ):
        file.write_bytes(data)
        assert read_roots(str(file)) == [ROOT.pem]
    for data in (b"", ROOT.pem[:100] + ROOT.pem[165:], ROOT.pem + MIDDLE.pem[:200]):
        file.write_bytes(data)
        with pytest.raises(CommandError, match="root holds no certificate"):
            read_roots(str(file))


def test_the_stamp_services_login_does_not_follow_a_redirect(draft, sign, settings, monkeypatch):
    logins = []

    class Moved(BaseHTTPRequestHandler):
        def do_POST(self):
            logins.append(self.headers["Authorization"])
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.send_response(302 if self.path == "/" else 404)
            self.send_header("Location", "/moved")
            self.end_headers()

        do_GET = do_POST

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(Moved) as address:
        settings.TSA_URL = address.replace("//", "//Aladdin:open%20sesame@")
        assert "time-stamp service failed" in sign(draft()).text
    # RFC 7617, section 2.
    assert logins == ["Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==", None]


def test_a_time_stamp_is_checked_and_its_service_judged_on_request(issue, stamper, settings):
    plain = issue()
    with stamp_service(stamper) as settings.TSA_URL:
        pdf = issue()
    stamp = check_signature(pdf, keys.trust_roots(), [ROOT.pem]).stamp
    assert stamp.service == "Test clock"
    assert abs(stamp.at - Report.objects.latest("pk").signed_at).total_seconds() < 600
    for data, root, cause in (
        (pdf, Party("Other").pem, "trusted"),
        (plain, ROOT.pem, "no time stamp"),
    ):
        with pytest.raises(Unsound, match=cause):
            check_signature(data, keys.trust_roots(), [root])


@pytest.mark.parametrize("fault", ["error", "junk", "replay", "broken"])
def test_a_failing_service_leaves_a_draft_and_uses_no_number(draft, sign, stamper, settings, fault):
    report, answers = draft(), []

    def answer(query):
        answers.append(good := stamper(query))
        broken = good[:-1] + bytes([good[-1] ^ 1])
        return {"error": b"", "junk": b"<html>", "replay": answers[0], "broken": broken}[fault]

    with stamp_service(answer) as settings.TSA_URL:
        refused = sign(report)
    assert (refused.status_code, "time-stamp service failed" in refused.text) == (400, True)
    settings.TSA_URL = ""
    assert sign(report).json()["number"].endswith("-0001")


def test_no_byte_of_a_stamped_rsa_chain_can_change(bring, issue, stamper, settings, tmp_path):
    bring(Party("Seal", MIDDLE, key=rsa.generate_private_key(65537, 2048)).pkcs12())
    with stamp_service(stamper) as settings.TSA_URL:
        pdf, roots = issue(), keys.trust_roots()
    # One container is the signature's, and one is the archive time stamp's.
    signature, stamp = re.finditer(rb"/Contents <([0-9A-F]*[1-9A-F])0*>", pdf)
    spans = (signature.span(1), stamp.span(1))
    for place in (each for start, end in spans for each in range(start, end + STRIDE, STRIDE)):
        digit = b"%X" % (int(pdf[place : place + 1], 16) ^ 1)
        with pytest.raises(Unsound):
            check_signature(pdf[:place] + digit + pdf[place + 1 :], roots)
    if shutil.which("pdfsig"):
        (tmp_path / "a.pdf").write_bytes(pdf)
        said = subprocess.run(
            ["pdfsig", "-no-ocsp", tmp_path / "a.pdf"], capture_output=True, text=True
        ).stdout
        assert "Signature is Valid" in said
