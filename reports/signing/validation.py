"""Checking that a PDF is, byte for byte, what a trusted key signed. No Django is needed."""

import hashlib
import json
import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from asn1crypto import cms, pem, x509
from pyhanko.sign.validation import DocumentSecurityStore, validate_pdf_signature
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

from reports.format import SEAL
from reports.signing import additions, revocation_lists, stamps
from reports.signing.errors import BadStamp, OutOfDate, Unsound, damage_reported
from reports.signing.names import name_of
from reports.signing.reading import Reader
from reports.signing.revocation_lists import KeyStatus, RevocationList

# They log a traceback for each fault that is reported here in words.
for _name in ("pyhanko", "pyhanko_certvalidator", "pdfminer"):
    logging.getLogger(_name).setLevel(logging.CRITICAL)

_CONTAINER_CHANGED = "The signature's container was changed after signing."
_OTHER_SERVICE = "The time stamp is not from the service that the document names."


@dataclass(frozen=True)
class Signature:
    signer: str
    at: datetime
    attachments: dict[str, bytes]
    stamp: stamps.Stamp | None
    seal: dict[str, Any]
    key: KeyStatus = field(default_factory=KeyStatus)
    validation_data: tuple[int, int] = (0, 0)
    """How many certificates, and how many revocation lists or OCSP answers, the lab embedded."""
    archive_stamp: additions.Addition | None = None
    """The time stamp that the lab put over the signature and its validation data."""
    later: Sequence[additions.Addition] = ()
    """What others have added since the lab issued the file."""


def check_signature(
    data: bytes,
    roots: list[bytes],
    stamp_roots: Iterable[bytes] = (),
    lists: Iterable[RevocationList] = (),
) -> Signature:
    """Return the lab's signature, or raise `Unsound`.

    Roots are PEM, and revocation lists among them count like `lists`. Certificates are judged at
    the time of signing, so they may expire.
    """
    with damage_reported("a signed PDF"):
        reader = Reader(data)
        if not reader.embedded_signatures:
            raise Unsound("The file has no signature.")
        signed = data[: additions.end_of(reader.embedded_signatures[0])]
        # What the lab signed is read alone, so that nothing later can stand in for a part of it.
        as_signed = reader if signed == data else Reader(signed)
        lists = [*lists, *lists_among(roots)]
        signature = _check(signed, as_signed, anchors(roots), anchors(stamp_roots), lists)
        later = [] if signed == data else additions.check(data, reader, signed)
        if not signature.seal.get("archive_stamp"):
            return replace(signature, later=later)
        _check_archive_stamp(data, reader, signature.seal)
        return replace(signature, archive_stamp=later[0], later=later[1:])


def digest_and_time(pdf: bytes) -> tuple[bytes, datetime]:
    """Return the SHA-256 of the bytes that the lab's signature covers, and the time it gives."""
    signature: Any = Reader(pdf).embedded_signatures[0]
    return signature.compute_digest(), signature.self_reported_timestamp


def digests(certificates: Iterable[x509.Certificate]) -> list[str]:
    return sorted({hashlib.sha256(each.dump()).hexdigest() for each in certificates})


def anchors(roots: Iterable[bytes]) -> list[x509.Certificate]:
    blocks = (block for root in roots for block in pem.unarmor(root, multiple=True))
    return [x509.Certificate.load(der) for kind, _, der in blocks if kind != "X509 CRL"]


def lists_among(roots: Iterable[bytes]) -> list[RevocationList]:
    return [revocation_lists.read(crl) for root in roots for crl in revocation_lists.crls_in(root)]


def require_in_date(own: x509.Certificate, at: datetime | None) -> None:
    if at is None or not own.not_valid_before <= at <= own.not_valid_after:
        raise OutOfDate("The signer's certificate was not valid at the time of signing.")


def require_trusted_signer(own: x509.Certificate, trusted: bool) -> None:
    if not trusted:
        raise Unsound("The signer's certificate does not come from a trusted authority.")
    uses = own.key_usage_value
    if uses and uses.native.isdisjoint({"non_repudiation", "digital_signature"}):
        raise Unsound("The signer's certificate is not meant for signing documents.")


def _check(
    data: bytes,
    reader: Reader,
    roots: list[x509.Certificate],
    stamp_roots: list[x509.Certificate],
    lists: list[RevocationList],
) -> Signature:
    if len(reader.embedded_signatures) != 1:
        raise Unsound("Flowlab did not sign this file.")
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
    require_in_date(own, at)
    require_trusted_signer(own, status.trusted)
    if SEAL not in reader.root:
        raise Unsound("Flowlab did not sign this file.")
    seal = json.loads(reader.root[SEAL].data)
    _check_envelope(data, signature, token, seal)
    path = status.validation_path.iter_certs(include_root=True) if status.validation_path else ()
    chain = [own, *signature.other_embedded_certs, *path]
    key = revocation_lists.judge(chain, signature.compute_digest(), at, bool(stamp_roots), lists)
    attachments = _attachments(reader)
    return Signature(name_of(own), at, attachments, stamp, seal, key, _validation_data(reader))


def _validation_data(reader: Reader) -> tuple[int, int]:
    if "/DSS" not in reader.root:
        return 0, 0
    store = DocumentSecurityStore.read_dss(reader)
    return len(store.certs), len(store.crls) + len(store.ocsps)


def _check_archive_stamp(data: bytes, reader: Reader, seal: dict[str, Any]) -> None:
    """The lab's second stamp ends its file, so its container is built again and compared too."""
    stamp = next(iter(reader.embedded_signatures[1:]), None)
    if stamp is None or stamp.sig_object_type != "/DocTimeStamp":
        raise Unsound("The time stamp that the lab added after its signature was removed.")
    token = stamps.rebuilt(cms.ContentInfo.load(stamp.pkcs7_content))
    if stamps.frame(token) != seal["time_stamp"]:
        raise BadStamp(_OTHER_SERVICE)
    _require_container(data, stamp, token.dump())


def _require_container(data: bytes, signature: Any, expected: bytes) -> None:
    _, start, end, _ = signature.byte_range
    digits = expected.hex().upper().encode().ljust(end - start - 2, b"0")
    if data[start:end] != b"<" + digits + b">":
        raise Unsound(_CONTAINER_CHANGED)


def _token(signer: cms.SignerInfo) -> cms.ContentInfo | None:
    unsigned = signer["unsigned_attrs"]
    return stamps.rebuilt(unsigned[0]["values"][0]) if unsigned else None


def _stamp(token: Any, signature: bytes, roots: list[x509.Certificate]) -> stamps.Stamp | None:
    if token is None and roots:
        raise BadStamp("The document has no time stamp.")
    try:
        return None if token is None else stamps.check(token, signature, roots)
    except ValueError as error:
        raise BadStamp(f"The time stamp is not valid: {error!s:.200}.") from error


def _check_envelope(data: bytes, signature: Any, token: Any, seal: dict[str, Any]) -> None:
    """A signature cannot cover its own container, so that is built again and compared."""
    signer, own = signature.signer_info, signature.signer_cert
    carried = {each.chosen.dump(): each.chosen for each in signature.signed_data["certificates"]}
    if digests(carried.values()) != seal["certificates"]:
        raise Unsound(_CONTAINER_CHANGED)
    if (None if token is None else stamps.frame(token)) != seal["time_stamp"]:
        raise BadStamp(_OTHER_SERVICE)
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
    _require_container(data, signature, expected)


def _attachments(reader: Reader) -> dict[str, bytes]:
    if "/Names" not in reader.root:
        return {}
    names = reader.root["/Names"]["/EmbeddedFiles"]["/Names"]
    files = [names[index] for index in range(1, len(names), 2)]
    return {str(file["/UF" if "/UF" in file else "/F"]): file["/EF"]["/F"].data for file in files}
