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
from flowlab.formatting.dates import day
from flowlab.history import services as history
from flowlab.history.models import Revision
from flowlab.history.text import printable
from reports.signing import hardware, keys, pades
from reports.signing.models import OwnCertificate, Revocation

MOST_BYTES = 100_000


def import_certificate(
    data: bytes, passphrase: str, holder: User | None, by: User
) -> OwnCertificate:
    """Take in a PKCS#12 file. Neither the file nor its passphrase is kept."""
    _require_supervisor(holder)
    chain, key = _open(data, passphrase)
    return _take_in(chain, key, holder, by)


def import_from_token(
    token_label: str,
    pin: str,
    holder: User | None,
    by: User,
    key_label: str = "",
    certificates: bytes = b"",
) -> OwnCertificate:
    """Take in a key that stays on its PKCS#11 token.

    `certificates` is a PEM or DER file, for a token that lacks the key's certificate or its
    issuers. If it holds the key's certificate, that comes first.
    """
    _require_supervisor(holder)
    given = _read_certificates(certificates) if certificates else []
    found = hardware.look_up(token_label, pin, key_label)
    # A renewed certificate for the same key takes the place of the one on the token.
    own = found.own
    if given and (own is None or given[0].public_key() == own.public_key()):
        own = given[0]
    if own is None:
        raise _bad(
            _("The token holds no certificate for this key. Upload the certificate as a file.")
        )
    pem = own.public_bytes(Encoding.PEM).decode()
    key = hardware.TokenKey(token_label, found.key_label, found.key_id, pin, pem)
    return _take_in(_chain_of(own, [*given, *found.certificates]), key, holder, by)


def _require_supervisor(holder: User | None) -> None:
    if holder and not holder.can_sign:
        raise ValidationError({"holder": _("%s is not a supervisor.") % holder})


def _read_certificates(data: bytes) -> list[x509.Certificate]:
    if len(data) > MOST_BYTES:
        raise _bad(_("This is too large to be a file of certificates."))
    try:
        if b"BEGIN CERTIFICATE" in data:
            return x509.load_pem_x509_certificates(data)
        return [x509.load_der_x509_certificate(data)]
    except (ValueError, x509.InvalidVersion) as error:
        raise _bad(_("This file holds no certificate in PEM or DER form.")) from error


def _chain_of(own: x509.Certificate, others: list[x509.Certificate]) -> list[x509.Certificate]:
    """Return a certificate and its issuers. A token may also hold other people's."""
    chain = [own]
    while issuers := [c for c in others if c.subject == chain[-1].issuer and c not in chain]:
        chain.append(issuers[0])
    return chain


def _take_in(
    chain: list[x509.Certificate], key: Any, holder: User | None, by: User
) -> OwnCertificate:
    own, public = chain[0], chain[0].public_key()
    if not own.not_valid_before_utc <= timezone.now() < own.not_valid_after_utc:
        span = {"start": day(own.not_valid_before_utc), "end": day(own.not_valid_after_utc)}
        raise _bad(_("The certificate is valid only from %(start)s to %(end)s.") % span)
    if not (isinstance(public, rsa.RSAPublicKey) and public.key_size >= 2048) and not (
        isinstance(public, ec.EllipticCurvePublicKey) and public.key_size >= 256
    ):
        raise _bad(_("The key must be RSA of at least 2048 bits, or ECDSA of at least 256."))
    _try_out(chain, key)
    record = OwnCertificate(
        holder=holder,
        subject=printable(own.subject.rfc4514_string()),
        expires_at=own.not_valid_after_utc,
        fingerprint=keys.fingerprint(own),
        chain_pem="".join(each.public_bytes(Encoding.PEM).decode() for each in chain),
        encrypted_key_pem=keys.encrypted(key),
        token_label=getattr(key, "token_label", ""),
    )
    with transaction.atomic():
        Revision.hold()
        if any(each.certificate.public_key() == public for each in Revocation.objects.all()):
            raise _bad(_("This key was revoked. Ask its issuer for a certificate with a new key."))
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
    """Sign a blank page, so that a fault shows now and not when a customer is waiting."""
    from pyhanko.pdf_utils import generic, writer

    blank, output = writer.PdfFileWriter(), io.BytesIO()
    page = writer.PageObject(blank.add_object(generic.StreamObject(stream_data=b"")), (0, 0, 9, 9))
    blank.insert_page(page)
    blank.write(output)
    try:
        pades.signed(output.getvalue(), chain, key, "Trial", {})
    except ValidationError:
        raise
    except Exception as error:
        message = _("A trial signature failed. Check that the certificate belongs to this key. %s")
        raise _bad(message % error) from error


def _bad(message: str) -> ValidationError:
    return ValidationError({"file": message})
