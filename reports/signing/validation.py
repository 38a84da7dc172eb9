"""Checking that a PDF is, byte for byte, what a trusted key signed. No Django is needed."""

import io
import logging
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from asn1crypto import cms, pem, x509
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

# They log a traceback for each fault that is reported here in words.
for _name in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_name).setLevel(logging.CRITICAL)


class Unsound(Exception):
    """The file is not what was signed, or the signer is not trusted."""


@dataclass(frozen=True)
class Signature:
    signer: str
    at: datetime
    attachments: dict[str, bytes]


def check_signature(data: bytes, roots: list[bytes]) -> Signature:
    """`roots` are PEM. Certificates are judged at the time of signing, so they may expire."""
    try:
        return _check(data, roots)
    except Unsound:
        raise
    except Exception as error:
        # A damaged file can raise nearly anything inside the parser.
        raise Unsound(f"The file is damaged, or is not a signed PDF ({error!s:.200}).") from error


def _check(data: bytes, roots: list[bytes]) -> Signature:
    reader = PdfFileReader(io.BytesIO(data))
    if len(reader.embedded_signatures) != 1:
        raise Unsound(f"The file has {len(reader.embedded_signatures)} signatures, and not one.")
    signature = reader.embedded_signatures[0]
    anchors = [x509.Certificate.load(der) for r in roots for _, _, der in pem.unarmor(r, True)]
    at = signature.self_reported_timestamp
    context = ValidationContext(trust_roots=anchors, moment=at, allow_fetching=False)
    status = validate_pdf_signature(signature, context)
    if not (status.intact and status.valid):
        raise Unsound("The file was changed after it was signed.")
    if status.coverage != SignatureCoverageLevel.ENTIRE_FILE:
        raise Unsound("Something was added to the file after it was signed.")
    if not status.bottom_line or at is None:
        raise Unsound("The signer's certificate does not come from a trusted authority.")
    _check_envelope(data, signature, list(status.validation_path or []))
    return Signature(signature.signer_cert.subject.native["common_name"], at, _attachments(reader))


def _check_envelope(data: bytes, signature: Any, path: list[x509.Certificate]) -> None:
    """A signature cannot cover its own container, so that is built again and compared."""
    signer, own = signature.signer_info, signature.signer_cert
    digest = {"algorithm": "sha256"}
    algorithm = {"ec": "sha256_ecdsa", "rsa": "sha256_rsa"}[own.public_key.algorithm]
    identity = {"issuer": own.issuer, "serial_number": own.serial_number}
    expected_signer = {
        "version": "v1",
        "sid": {"issuer_and_serial_number": identity},
        "digest_algorithm": digest,
        "signed_attrs": signer["signed_attrs"],
        "signature_algorithm": {"algorithm": algorithm},
        "signature": signer["signature"].native,
    }
    content = {
        "version": "v1",
        "digest_algorithms": [digest],
        "encap_content_info": {"content_type": "data"},
        "certificates": path,
        "signer_infos": [expected_signer],
    }
    expected = cms.ContentInfo({"content_type": "signed_data", "content": content}).dump()
    _, start, end, _ = signature.byte_range
    if (
        data[start:end]
        != b"<" + expected.hex().upper().encode().ljust(end - start - 2, b"0") + b">"
    ):
        raise Unsound("The signature's container was changed after signing.")


def _attachments(reader: PdfFileReader) -> dict[str, bytes]:
    names = reader.root["/Names"]["/EmbeddedFiles"]["/Names"]
    files = [names[index] for index in range(1, len(names), 2)]
    return {str(file["/UF"]): file["/EF"]["/F"].data for file in files}
