"""Taking in a certificate that the lab has brought."""

import io
from typing import Any

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, pkcs12
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.history.models import Revision
from reports.signing import keys, pades
from reports.signing.models import OwnCertificate

MOST_BYTES = 100_000


def import_certificate(
    data: bytes, passphrase: str, holder: User | None, by: User
) -> OwnCertificate:
    """From PKCS#12. Neither the file nor its passphrase is kept."""
    if holder and not holder.can_sign:
        raise ValidationError({"holder": _("%s is not a supervisor.") % holder})
    chain, key = _open(data, passphrase)
    own = chain[0]
    if not own.not_valid_before_utc <= timezone.now() < own.not_valid_after_utc:
        span = {"start": own.not_valid_before_utc.date(), "end": own.not_valid_after_utc.date()}
        raise _bad(_("The certificate is valid only from %(start)s to %(end)s.") % span)
    if not (isinstance(key, rsa.RSAPrivateKey) and key.key_size >= 2048) and not (
        isinstance(key, ec.EllipticCurvePrivateKey) and key.key_size >= 256
    ):
        raise _bad(_("The key must be RSA of at least 2048 bits, or ECDSA of at least 256."))
    _try_out(chain, key)
    record = OwnCertificate(
        holder=holder,
        subject=own.subject.rfc4514_string(),
        expires_at=own.not_valid_after_utc,
        fingerprint=keys.fingerprint(own),
        chain_pem="".join(each.public_bytes(Encoding.PEM).decode() for each in chain),
        encrypted_key_pem=keys.encrypted(key),
    )
    with transaction.atomic():
        Revision.hold()
        for earlier in OwnCertificate.objects.live().filter(holder=holder):
            history.void(earlier, by, f"Replaced by {record}")
        return history.create(record, by)


def _open(data: bytes, passphrase: str) -> tuple[list[x509.Certificate], Any]:
    if len(data) > MOST_BYTES:
        raise _bad(_("This is too large to be a PKCS#12 file."))
    try:
        key, own, others = pkcs12.load_key_and_certificates(data, passphrase.encode() or None)
    except (ValueError, TypeError, UnsupportedAlgorithm) as error:
        raise _bad(_("The passphrase is wrong, or this is not a PKCS#12 file.")) from error
    if key is None or own is None:
        raise _bad(_("The file must hold a private key and its certificate. Export both."))
    return list(dict.fromkeys([own, *others])), key


def _try_out(chain: list[x509.Certificate], key: Any) -> None:
    """Better now than when a customer is waiting."""
    from pyhanko.pdf_utils import generic, writer

    blank, output = writer.PdfFileWriter(), io.BytesIO()
    page = writer.PageObject(blank.add_object(generic.StreamObject(stream_data=b"")), (0, 0, 9, 9))
    blank.insert_page(page)
    blank.write(output)
    try:
        pades.signed(output.getvalue(), chain, key, "Trial", {})
    except Exception as error:
        raise _bad(_("A trial signature with this certificate failed: %s") % error) from error


def _bad(message: str) -> ValidationError:
    return ValidationError({"file": message})
