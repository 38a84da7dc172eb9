"""Signing a PDF as PAdES, with validation data, and with time stamps if the lab has a service."""

import hashlib
import io
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Any

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.accounts.models import User
from flowlab.history.text import printable
from flowlab.refusals import Mendable
from reports.format import SEAL
from reports.links import to_page
from reports.signing import keys
from reports.signing.errors import BadStamp, OutOfDate, Unsound
from reports.snapshot import MEANING

if TYPE_CHECKING:
    from reports.signing.evidence import Evidence
    from reports.signing.stamps import Service

STAMP_ATTEMPTS = 4
"""A service of several machines may answer the trial and the real request with different keys."""
CLOCK_ERROR = timedelta(minutes=10)


class NotSigned(ValidationError):
    """The key, its token or the time-stamp service failed. The document is not at fault."""

    def __init__(self, message: str, *, pin_refused: bool = False):
        super().__init__(Mendable(message, to_page(_("Open the signing keys"), "keys")))
        self.pin_refused = pin_refused


def sign_pdf(
    pdf: bytes, user: User, records: dict[str, Any] | None = None, dcc: bytes | None = None
) -> bytes:
    """The signature also vouches for the DCC, and for the fingerprints of the records."""
    sealed = {"records": records or {}, "dcc_sha256": dcc and hashlib.sha256(dcc).hexdigest()}
    chain, key = keys.credentials(user)
    sign = partial(signed, pdf, chain, key, printable(user.name), sealed, evidence=_evidence_for)
    with _refusing_with_the_cause():
        return _stamped(sign) if settings.TSA_URL else sign()


def sign_dcc(dcc: bytes, user: User) -> bytes:
    """Give a DCC a signature of its own, with the key that will sign its PDF."""
    from reports.signing import xades

    chain, key = keys.credentials(user)
    with _refusing_with_the_cause():
        data = xades.signed(dcc, chain, key)
        xades.check_signature(data, [chain[0].public_bytes(Encoding.PEM)])
    return data


@contextmanager
def _refusing_with_the_cause() -> Iterator[None]:
    try:
        yield
    except OutOfDate as error:
        message = _("Nothing was signed. %s Check the server's clock, and then the signing keys.")
        raise NotSigned(message % error) from error
    except Unsound as error:
        message = _("Nothing was signed. %s An admin should check the signing keys.")
        raise NotSigned(message % error) from error
    except ValidationError as error:
        # A token's complaint names fields of the admin's form, which the signer does not have.
        message = _("Nothing was signed. %s") % " ".join(error.messages)
        raise NotSigned(message, pin_refused="pin" in getattr(error, "error_dict", ())) from error


def _evidence_for(chain: list[x509.Certificate]) -> "Evidence":
    from asn1crypto.crl import CertificateList

    from reports.signing import evidence, revocation, writing

    own, *others = map(writing.as_asn1, chain)
    authority = keys.made_key(keys.fingerprint(chain[-1]))
    if authority is None:
        return evidence.from_issuers(own, others)
    crl = revocation.crl_of(authority, with_documents=False).public_bytes(Encoding.DER)
    return evidence.Evidence((own, *others), (CertificateList.load(crl),))


def _stamped(sign: Callable[..., bytes]) -> bytes:
    from reports.signing import stamps

    for _attempt in range(STAMP_ATTEMPTS):
        try:
            return sign(service=stamps.Service(settings.TSA_URL))
        except BadStamp as error:
            fault: Exception = error
        except (OSError, ValueError) as error:
            fault = error
            break
    raise ValidationError(_("The time-stamp service failed: %s") % f"{fault!s:.200}") from fault


def signed(
    pdf: bytes,
    chain: list[x509.Certificate],
    key: Any,
    name: str,
    sealed: dict[str, Any],
    service: "Service | None" = None,
    evidence: "Callable[[list[x509.Certificate]], Evidence] | None" = None,
) -> bytes:
    """The result is verified here, so that no document is issued that would fail later."""
    from pyhanko.pdf_utils.generic import StreamObject
    from pyhanko.sign import fields, signers

    from reports.signing import validation, writing

    signer, writer = writing.KeySigner(chain, key), writing.ArchivalWriter(io.BytesIO(pdf))
    seal = sealed | {
        "certificates": validation.digests([signer.signing_cert, *signer.cert_registry]),
        "time_stamp": service and service.frame(),
        "archive_stamp": bool(service),
    }
    stream = StreamObject(stream_data=json.dumps(seal).encode())
    stream.compress()
    writer.root[SEAL] = writer.add_object(stream)
    writer.update_root()
    # The validation data goes inside the signed bytes, so that none of it can change unnoticed.
    if evidence:
        evidence(chain).embed(writer)
    if service:
        service.evidence().embed(writer)
    details = signers.PdfSignatureMetadata(
        field_name="Signature",
        name=name,
        reason=MEANING,
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
    )
    data = bytes(signers.sign_pdf(writer, details, signer, timestamper=service).getvalue())
    if service:
        writer = writing.ArchivalWriter(io.BytesIO(data))
        # Strict validators want a revocation list that is no older than the signature.
        if evidence:
            evidence(chain).embed(writer)
        stamper = signers.PdfTimeStamper(service, field_name="Archive time stamp")
        data = bytes(stamper.timestamp_pdf(writer, "sha256").getvalue())
    stamp = validation.check_signature(data, [chain[0].public_bytes(Encoding.PEM)]).stamp
    if stamp and abs(stamp.at - timezone.now()) > CLOCK_ERROR:
        raise ValueError(
            f"its clock reads {stamp.at}, which is far from the time on this server's clock."
        )
    return data
