"""Checking that a PDF is, byte for byte, what a trusted key signed. No Django is needed."""

import hashlib
import io
import json
import logging
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from asn1crypto import cms, pem, x509
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

from reports.format import SEAL
from reports.signing import stamps

# They log a traceback for each fault that is reported here in words.
for _name in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_name).setLevel(logging.CRITICAL)

_CONTAINER_CHANGED = "The signature's container was changed after signing."


class Unsound(Exception):
    """The file is not what was signed, or the signer is not trusted."""


class BadStamp(Unsound):
    pass


@dataclass(frozen=True)
class Signature:
    signer: str
    at: datetime
    attachments: dict[str, bytes]
    stamp: stamps.Stamp | None
    seal: dict[str, Any]


def check_signature(
    data: bytes, roots: list[bytes], stamp_roots: Iterable[bytes] = ()
) -> Signature:
    """Roots are PEM. Certificates are judged at the time of signing, so they may expire."""
    try:
        return _check(data, _anchors(roots), _anchors(stamp_roots))
    except Unsound:
        raise
    except Exception as error:
        # A damaged file can raise nearly anything inside the parser.
        raise Unsound(f"The file is damaged, or is not a signed PDF ({error!s:.200}).") from error


def digests(certificates: Iterable[x509.Certificate]) -> list[str]:
    return sorted({hashlib.sha256(each.dump()).hexdigest() for each in certificates})


def _anchors(roots: Iterable[bytes]) -> list[x509.Certificate]:
    return [x509.Certificate.load(der) for root in roots for _, _, der in pem.unarmor(root, True)]


def _check(
    data: bytes, roots: list[x509.Certificate], stamp_roots: list[x509.Certificate]
) -> Signature:
    reader = PdfFileReader(io.BytesIO(data))
    if len(reader.embedded_signatures) != 1:
        raise Unsound(f"The file has {len(reader.embedded_signatures)} signatures, and not one.")
    signature = reader.embedded_signatures[0]
    own, token = signature.signer_cert, _token(signature.signer_info)
    stamp = _stamp(token, signature.signer_info["signature"].native, stamp_roots)
    at = stamp.at if stamp else signature.self_reported_timestamp
    status = validate_pdf_signature(
        signature,
        ValidationContext(trust_roots=roots, moment=at, allow_fetching=False),
        ValidationContext(trust_roots=[], moment=at, allow_fetching=False),
        key_usage_settings=KeyUsageConstraints(key_usage=set()),
        skip_diff=True,
    )
    if not (status.intact and status.valid):
        raise Unsound("The file was changed after it was signed.")
    if status.coverage != SignatureCoverageLevel.ENTIRE_FILE:
        raise Unsound("Something was added to the file after it was signed.")
    if at is None or not own.not_valid_before <= at <= own.not_valid_after:
        raise Unsound("The signer's certificate was not valid at the time of signing.")
    if not status.trusted:
        raise Unsound("The signer's certificate does not come from a trusted authority.")
    if own.key_usage_value and not own.key_usage_value.native & {
        "non_repudiation",
        "digital_signature",
    }:
        raise Unsound("The signer's certificate is not one for signatures.")
    if SEAL not in reader.root:
        raise Unsound("Flowlab did not sign this file.")
    seal = json.loads(reader.root[SEAL].data)
    _check_envelope(data, signature, token, seal)
    return Signature(stamps.name_of(own), at, _attachments(reader), stamp, seal)


def _token(signer: cms.SignerInfo) -> cms.ContentInfo | None:
    unsigned = signer["unsigned_attrs"]
    return stamps.rebuilt(unsigned[0]["values"][0]) if unsigned else None


def _stamp(token: Any, signature: bytes, roots: list[x509.Certificate]) -> stamps.Stamp | None:
    if token is None and roots:
        raise BadStamp("The document has no time stamp.")
    try:
        return None if token is None else stamps.check(token, signature, roots)
    except ValueError as error:
        raise BadStamp(f"The time stamp does not hold: {error!s:.200}.") from error


def _check_envelope(data: bytes, signature: Any, token: Any, seal: dict[str, Any]) -> None:
    """A signature cannot cover its own container, so that is built again and compared."""
    signer, own = signature.signer_info, signature.signer_cert
    carried = {each.chosen.dump(): each.chosen for each in signature.signed_data["certificates"]}
    if digests(carried.values()) != seal["certificates"]:
        raise Unsound(_CONTAINER_CHANGED)
    if (None if token is None else stamps.frame(token)) != seal["time_stamp"]:
        raise BadStamp("The time stamp is not from the service that the document names.")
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
    if token is not None:
        expected_signer["unsigned_attrs"] = [
            {"type": "signature_time_stamp_token", "values": [token]}
        ]
    content = {
        "version": "v1",
        "digest_algorithms": [digest],
        "encap_content_info": {"content_type": "data"},
        "certificates": list(carried.values()),
        "signer_infos": [expected_signer],
    }
    expected = cms.ContentInfo({"content_type": "signed_data", "content": content}).dump()
    _, start, end, _ = signature.byte_range
    if (
        data[start:end]
        != b"<" + expected.hex().upper().encode().ljust(end - start - 2, b"0") + b">"
    ):
        raise Unsound(_CONTAINER_CHANGED)


def _attachments(reader: PdfFileReader) -> dict[str, bytes]:
    if "/Names" not in reader.root:
        return {}
    names = reader.root["/Names"]["/EmbeddedFiles"]["/Names"]
    files = [names[index] for index in range(1, len(names), 2)]
    return {str(file["/UF" if "/UF" in file else "/F"]): file["/EF"]["/F"].data for file in files}
