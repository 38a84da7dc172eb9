"""A made-up certificate authority, a customer who signs, and a time-stamp service on loopback."""

import io
import subprocess
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers

PEM = serialization.Encoding.PEM
USES = (
    "digital_signature",
    "content_commitment",
    "key_encipherment",
    "data_encipherment",
    "key_agreement",
    "key_cert_sign",
    "crl_sign",
    "encipher_only",
    "decipher_only",
)


class Party:
    def __init__(
        self,
        name,
        issuer=None,
        *,
        key=None,
        use="digital_signature",
        life_s=86400,
        stamps=False,
        crl_at="",
        ocsp_at="",
    ):
        self.key, now = key or ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
        self.name = x509.Name.from_rfc4514_string(f"CN={name}")
        builder = x509.CertificateBuilder(
            (issuer or self).name,
            self.name,
            self.key.public_key(),
            x509.random_serial_number(),
            now - timedelta(days=2),
            now + timedelta(seconds=life_s),
        )
        builder = builder.add_extension(
            x509.BasicConstraints(use in ("key_cert_sign", None), None), True
        )
        if use:
            uses = (use, "crl_sign") if use == "key_cert_sign" else (use,)
            builder = builder.add_extension(x509.KeyUsage(*(each in uses for each in USES)), True)
        if stamps:
            purpose = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])
            builder = builder.add_extension(purpose, True)
        if crl_at:
            point = x509.DistributionPoint(
                [x509.UniformResourceIdentifier(crl_at)], None, None, None
            )
            builder = builder.add_extension(x509.CRLDistributionPoints([point]), False)
        if ocsp_at:
            access = x509.AccessDescription(
                x509.AuthorityInformationAccessOID.OCSP, x509.UniformResourceIdentifier(ocsp_at)
            )
            builder = builder.add_extension(x509.AuthorityInformationAccess([access]), False)
        self.certificate = builder.sign((issuer or self).key, hashes.SHA256())
        self.above = [issuer.certificate, *issuer.above] if issuer else []
        self.pem = self.certificate.public_bytes(PEM)

    def pkcs12(self, passphrase=b"open sesame", above=None):
        encryption = serialization.BestAvailableEncryption(passphrase)
        chain = self.above[:above]
        return pkcs12.serialize_key_and_certificates(
            b"x", self.key, self.certificate, chain, encryption
        )

    def crl(self, revoked=None, since=None, reason=x509.ReasonFlags.key_compromise):
        now, entries = datetime.now(UTC), []
        if revoked:
            entry = x509.RevokedCertificateBuilder(revoked.certificate.serial_number, since)
            entries.append(entry.add_extension(x509.CRLReason(reason), False).build())
        builder = x509.CertificateRevocationListBuilder(
            self.name, now, now + timedelta(days=1), [], entries
        )
        return builder.sign(self.key, hashes.SHA256()).public_bytes(serialization.Encoding.DER)


ROOT = Party("Test root", use="key_cert_sign")
MIDDLE = Party("Test issuer", ROOT, use="key_cert_sign")
STAMPER = Party("Test clock", MIDDLE, stamps=True)


def countersigned(pdf, party=None, box=None):
    """Sign as a customer would, with pyHanko's own signer and settings."""
    key_file = (party or Party("Customer")).pkcs12()
    signer = signers.SimpleSigner.load_pkcs12_data(key_file, [], passphrase=b"open sesame")
    details = signers.PdfSignatureMetadata(field_name="Customer", reason="Received")
    place = fields.SigFieldSpec("Customer", box=box) if box else None
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    return signers.sign_pdf(writer, details, signer, new_field_spec=place).getvalue()


def openssl_stamper(folder, party):
    """Answers as `openssl ts` does, which shares no code with Flowlab's client."""
    plain = (PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / "tsa.pem").write_bytes(party.pem + party.key.private_bytes(*plain))
    (folder / "above.pem").write_bytes(b"".join(each.public_bytes(PEM) for each in party.above))
    (folder / "tsa.cnf").write_text(
        "[tsa]\ndefault_tsa=own\n[own]\nserial=serial\nsigner_cert=tsa.pem\nsigner_key=tsa.pem\n"
        "certs=above.pem\nsigner_digest=sha256\ndefault_policy=2.999.1\n"
        "digests=sha256,sha512\n"
    )

    def answer(query):
        (folder / "query").write_bytes(query)
        command = ["openssl", "ts", "-reply", "-config", "tsa.cnf", "-queryfile", "query"]
        return subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout

    return answer


def stamp_service(answer):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = answer(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(200 if body else 500)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *args):
            pass

    return serving(Handler)


@contextmanager
def serving(handler):
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()
