"""The lab's authority and its supervisors' certificates. Private keys are stored encrypted."""

import json
import secrets
from datetime import timedelta
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.encoding import iri_to_uri
from django.utils.translation import gettext as _

from flowlab import sealing
from flowlab.accounts.models import Lab, User
from flowlab.formatting.dates import day
from flowlab.history import services as history
from flowlab.history.models import Revision
from flowlab.history.text import printable
from flowlab.refusals import Mendable
from flowlab.sealing import WrongSecret
from reports.links import to_page
from reports.models import SigningKey
from reports.signing.hardware import TokenKey
from reports.signing.models import OwnCertificate

AUTHORITY_LIFE = timedelta(days=30 * 365)
SIGNER_LIFE = timedelta(days=5 * 365)
_PEM = "-----BEGIN"
_USES = (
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


@transaction.atomic
def authority() -> SigningKey:
    """Return the lab's authority, which is made on first use."""
    Revision.hold()
    if current := _current(None, outlasting=SIGNER_LIFE):
        return current
    return _issue(None, _name(f"Flowlab lab authority {secrets.token_hex(4)}"), None)


@transaction.atomic
def key_of(user: User) -> SigningKey:
    """Return a supervisor's key. A new name, authority or address, or its expiry, renews it."""
    issuer, name = authority(), _name(user.name, Lab.current().name)
    current = _current(user, outlasting=timedelta(days=1))
    if (
        current
        and current.issuer == issuer
        and certificate(current).subject == name
        and _names_its_list(current, issuer)
    ):
        return current
    return _issue(user, name, issuer)


def credentials(user: User) -> tuple[list[x509.Certificate], Any]:
    """Return a chain and its key: the user's own, else the lab's seal, else one by Flowlab."""
    brought = OwnCertificate.objects.live().order_by("pk")
    own = brought.filter(holder=user).last() or brought.filter(holder=None).last()
    if own is None:
        key = key_of(user)
        return [certificate(each) for each in (key, key.issuer) if each], private_key(key)
    if own.status == "expired":
        message = _("The signing certificate expired on %s. An admin can replace or retire it.")
        link = to_page(_("Open the signing keys"), "keys")
        raise ValidationError(Mendable(message % day(own.expires_at), link))
    return own.chain, private_key(own)


@transaction.atomic
def replace_authority(user: User, reason: str) -> SigningKey:
    """Retire every key that Flowlab made. Each supervisor gets a new one when next they sign."""
    reason = history.required_reason(reason)
    Revision.hold()
    SigningKey.objects.filter(retired_at=None).update(retired_at=timezone.now())
    history.remark(Lab.current(), user, f"Signing keys replaced. {reason}")
    return authority()


def trust_roots() -> list[bytes]:
    """Return every authority that the lab has had, and every certificate it has brought, as PEM.

    The issuer of a brought one is not among them: it vouches for its other customers too.
    """
    made = [key.certificate_pem.encode() for key in SigningKey.objects.filter(user=None)]
    pem = serialization.Encoding.PEM
    return made + [own.chain[0].public_bytes(pem) for own in OwnCertificate.objects.all()]


def fingerprint(of: x509.Certificate) -> str:
    return of.fingerprint(hashes.SHA256()).hex()


def made_key(sha256: str) -> SigningKey | None:
    """Return the key that Flowlab made whose certificate has this fingerprint."""
    made = SigningKey.objects.order_by("-pk")
    return next((key for key in made if fingerprint(certificate(key)) == sha256), None)


def reseal(pem: str, old: str, new: str) -> str:
    if not pem.startswith(_PEM):
        return sealing.reseal(pem, old, new)
    try:
        return encrypted(serialization.load_pem_private_key(pem.encode(), old.encode()), new)
    except (ValueError, TypeError) as error:
        raise WrongSecret from error


def encrypted(key: Any, secret: str = "") -> str:
    if isinstance(key, TokenKey):
        return sealing.seal(key.to_json(), secret or settings.KEY_SECRET)
    encryption = serialization.BestAvailableEncryption((secret or settings.KEY_SECRET).encode())
    pem: bytes = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, encryption
    )
    return pem.decode()


def certificate(key: SigningKey) -> x509.Certificate:
    return x509.load_pem_x509_certificate(key.certificate_pem.encode())


def private_key(key: SigningKey | OwnCertificate) -> Any:
    stored, secret = key.encrypted_key_pem, settings.KEY_SECRET
    try:
        if not stored.startswith(_PEM):
            return TokenKey(**json.loads(sealing.unseal(stored, secret)))
        return serialization.load_pem_private_key(stored.encode(), secret.encode())
    except (ValueError, TypeError, WrongSecret) as error:
        raise ValidationError(
            _("The lab's signing keys cannot be opened. Restore its key secret from a backup.")
        ) from error


def _current(user: User | None, outlasting: timedelta) -> SigningKey | None:
    key = SigningKey.objects.filter(user=user, retired_at=None).order_by("pk").last()
    return (
        key if key and certificate(key).not_valid_after_utc > timezone.now() + outlasting else None
    )


def _name(common: str, organisation: str = "") -> x509.Name:
    from reports.signing.names import certificate_name

    return certificate_name(printable(common), printable(organisation))


def _list_address(issuer: SigningKey) -> str:
    """Return where other software finds an authority's revocation list, if the lab is public."""
    path = reverse("crl", args=[fingerprint(certificate(issuer))])
    return iri_to_uri(settings.PUBLIC_URL.rstrip("/") + path) if settings.PUBLIC_URL else ""


def _names_its_list(key: SigningKey, issuer: SigningKey) -> bool:
    return _list_address(issuer).encode() in certificate(key).tbs_certificate_bytes


def _issue(user: User | None, name: x509.Name, issuer: SigningKey | None) -> SigningKey:
    key, now = ec.generate_private_key(ec.SECP256R1()), timezone.now()
    signer = private_key(issuer) if issuer else key
    uses = ("digital_signature", "content_commitment") if issuer else ("key_cert_sign", "crl_sign")
    builder = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(certificate(issuer).subject if issuer else name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + (SIGNER_LIFE if issuer else AUTHORITY_LIFE))
        .add_extension(x509.BasicConstraints(not issuer, None if issuer else 0), critical=True)
        .add_extension(x509.KeyUsage(**{use: use in uses for use in _USES}), critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), critical=False
        )
    )
    if issuer and (address := _list_address(issuer)):
        point = x509.DistributionPoint([x509.UniformResourceIdentifier(address)], None, None, None)
        builder = builder.add_extension(x509.CRLDistributionPoints([point]), critical=False)
    issued = builder.sign(signer, hashes.SHA256())
    SigningKey.objects.filter(user=user, retired_at=None).update(retired_at=now)
    return SigningKey.objects.create(
        user=user,
        issuer=issuer,
        certificate_pem=issued.public_bytes(serialization.Encoding.PEM).decode(),
        encrypted_key_pem=encrypted(key),
    )
