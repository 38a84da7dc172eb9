"""Signing a PDF: PAdES baseline B, or T with a time-stamp service."""

import hashlib
import io
import json
from datetime import timedelta
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.accounts.models import User
from reports.format import SEAL
from reports.signing import keys
from reports.snapshot import MEANING

STAMP_ATTEMPTS = 4
"""A service of several machines may answer the trial and the real request with different keys."""
CLOCK_ERROR = timedelta(minutes=10)


def sign_pdf(
    pdf: bytes, user: User, records: dict[str, Any] | None = None, dcc: bytes | None = None
) -> bytes:
    """The signature also vouches for the DCC, and for the fingerprints of the records."""
    from reports.signing.validation import Unsound

    sealed = {"records": records or {}, "dcc_sha256": dcc and hashlib.sha256(dcc).hexdigest()}
    chain, key = keys.credentials(user)
    try:
        return (_stamped if settings.TSA_URL else signed)(pdf, chain, key, user.name, sealed)
    except Unsound as error:
        message = _("Nothing was signed. %s Check the server's clock, and then the signing keys.")
        raise ValidationError(message % error) from error


def _stamped(
    pdf: bytes, chain: list[x509.Certificate], key: Any, name: str, sealed: dict[str, Any]
) -> bytes:
    from reports.signing import stamps, validation

    for _attempt in range(STAMP_ATTEMPTS):
        try:
            return signed(pdf, chain, key, name, sealed, stamps.Service(settings.TSA_URL))
        except validation.BadStamp as error:
            fault: Exception = error
        except (OSError, ValueError) as error:
            fault = error
            break
    message = _("Nothing was signed, as the time-stamp service failed: %s") % f"{fault!s:.200}"
    raise ValidationError(message) from fault


def signed(
    pdf: bytes,
    chain: list[x509.Certificate],
    key: Any,
    name: str,
    sealed: dict[str, Any],
    service: Any = None,
) -> bytes:
    """The result is verified here, so that no document is issued that would fail later."""
    from asn1crypto import keys as asn1_keys
    from asn1crypto import x509 as asn1_x509
    from pyhanko.pdf_utils.generic import StreamObject
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    from reports.signing import validation

    own, *others = (asn1_x509.Certificate.load(each.public_bytes(Encoding.DER)) for each in chain)
    private = key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())
    store = SimpleCertificateStore.from_certs(others)
    seal = sealed | {
        "certificates": validation.digests([own, *store]),
        "time_stamp": service and service.frame(),
    }
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    stream = StreamObject(stream_data=json.dumps(seal).encode())
    stream.compress()
    writer.root[SEAL] = writer.add_object(stream)
    writer.update_root()
    details = signers.PdfSignatureMetadata(
        field_name="Signature",
        name=name,
        reason=MEANING,
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
    )
    signer = signers.SimpleSigner(own, asn1_keys.PrivateKeyInfo.load(private), store)
    data = bytes(signers.sign_pdf(writer, details, signer, timestamper=service).getvalue())
    stamp = validation.check_signature(data, [chain[0].public_bytes(Encoding.PEM)]).stamp
    if stamp and abs(stamp.at - timezone.now()) > CLOCK_ERROR:
        raise ValueError(f"its clock reads {stamp.at}, which is far from this server's.")
    return data
