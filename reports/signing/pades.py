"""Signing a PDF (PAdES baseline B)."""

import io

from cryptography.hazmat.primitives import serialization

from flowlab.accounts.models import User
from reports.signing import keys
from reports.snapshot import MEANING


def sign_pdf(pdf: bytes, user: User) -> bytes:
    from asn1crypto import keys as asn1_keys
    from asn1crypto import x509
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    key, der = keys.key_of(user), serialization.Encoding.DER
    own, *chain = (
        x509.Certificate.load(keys.certificate(each).public_bytes(der))
        for each in filter(None, (key, key.issuer))
    )
    private = keys.private_key(key).private_bytes(
        der, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    signer = signers.SimpleSigner(
        own, asn1_keys.PrivateKeyInfo.load(private), SimpleCertificateStore.from_certs(chain)
    )
    details = signers.PdfSignatureMetadata(
        field_name="Signature",
        name=user.name,
        reason=MEANING,
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
    )
    signed = signers.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), details, signer)
    return bytes(signed.getvalue())
