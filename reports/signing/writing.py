"""What pyHanko needs in order to sign a PDF/A file with any of the lab's keys."""

from typing import Any

from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.signers import Signer, constants
from pyhanko_certvalidator.registry import SimpleCertificateStore

PDF_VERSION = (1, 7)


class ArchivalWriter(IncrementalPdfFileWriter):
    """Keeps the file at PDF 1.7, on which PDF/A-3 rests.

    For an ECDSA key, pyHanko would declare PDF 2.0 and one of its extensions. PAdES has long
    allowed such keys in PDF 1.7.
    """

    def ensure_output_version(self, version: tuple[int, int]) -> None:
        super().ensure_output_version(min(version, PDF_VERSION))

    def register_extension(self, ext: Any) -> None:
        if ext is not constants.ISO32002:
            super().register_extension(ext)


class KeySigner(Signer):
    """Signs with a key in memory, or with one on a token."""

    def __init__(self, chain: list[x509.Certificate], key: Any):
        own, *others = map(as_asn1, chain)
        super().__init__(signing_cert=own, cert_registry=SimpleCertificateStore.from_certs(others))
        self._key, self._is_ecdsa = key, own.public_key.algorithm == "ec"

    async def async_sign_raw(
        self, data: bytes, digest_algorithm: str, dry_run: bool = False
    ) -> bytes:
        if dry_run:
            # Only the size is asked for, and this is enough for either kind of key.
            return bytes(self._key.key_size // 4 + 16)
        if self._is_ecdsa:
            return bytes(self._key.sign(data, ec.ECDSA(hashes.SHA256())))
        return bytes(self._key.sign(data, padding.PKCS1v15(), hashes.SHA256()))


def as_asn1(certificate: x509.Certificate) -> asn1_x509.Certificate:
    return asn1_x509.Certificate.load(certificate.public_bytes(Encoding.DER))
