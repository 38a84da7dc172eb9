"""Signing with a key that never leaves a PKCS#11 token, such as a smart card or an HSM."""

import hashlib
import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature
from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

_SHA256_PREFIX = bytes.fromhex("3031300d060960864801650304020105000420")
"""What stands before a SHA-256 digest in an RSA signature (RFC 8017, 9.2)."""
_ONE_SESSION = threading.Lock()
"""A login holds for the whole process, so one thread's logout would end another's."""


@dataclass(frozen=True)
class TokenKey:
    """Stands in for a private key of `cryptography`, for signatures with SHA-256."""

    token_label: str
    key_label: str
    key_id: str
    """In hexadecimal."""
    pin: str = field(repr=False)
    certificate_pem: str

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    def public_key(self) -> Any:
        return x509.load_pem_x509_certificate(self.certificate_pem.encode()).public_key()

    @property
    def key_size(self) -> int:
        return int(self.public_key().key_size)

    def sign(self, data: bytes, *args: Any, **kwargs: Any) -> bytes:
        """The digest is made here, because many cards can only sign one."""
        digest = hashlib.sha256(data).digest()
        with _session(self.token_label, self.pin) as session:
            from pkcs11 import Attribute, KeyType, Mechanism

            key = _private_key(session, self.key_label, self.key_id)
            # A card for qualified signatures asks for the PIN again at each one.
            pin = self.pin if key[Attribute.ALWAYS_AUTHENTICATE] else None
            if key.key_type == KeyType.RSA:
                padded = _SHA256_PREFIX + digest
                return bytes(key.sign(padded, mechanism=Mechanism.RSA_PKCS, pin=pin))
            both = key.sign(digest, mechanism=Mechanism.ECDSA, pin=pin)
        half = len(both) // 2
        return encode_dss_signature(int.from_bytes(both[:half]), int.from_bytes(both[half:]))


@dataclass(frozen=True)
class Contents:
    """A key on a token, and the certificates that the token holds."""

    key_label: str
    key_id: str
    own: x509.Certificate | None
    """The certificate with the key's id, or else with its label."""
    certificates: list[x509.Certificate]


def look_up(token_label: str, pin: str, key_label: str = "") -> Contents:
    """Find a key by its label. Without a label, the token must hold only one key."""
    with _session(token_label, pin) as session:
        from pkcs11 import Attribute, ObjectClass

        key = _private_key(session, key_label)
        stored = list(session.get_objects({Attribute.CLASS: ObjectClass.CERTIFICATE}))
        shared = Attribute.ID if key.id else Attribute.LABEL
        found = [x509.load_der_x509_certificate(each[Attribute.VALUE]) for each in stored]
        own = [c for c, each in zip(found, stored, strict=True) if each[shared] == key[shared]]
        newest = max(own, key=lambda certificate: certificate.not_valid_after_utc, default=None)
        return Contents(key.label, key.id.hex(), newest, found)


def _private_key(session: Any, label: str, key_id: str = "") -> Any:
    from pkcs11 import Attribute, ObjectClass

    keys = list(session.get_objects({Attribute.CLASS: ObjectClass.PRIVATE_KEY}))
    named = [key for key in keys if label in ("", key.label) and key_id in ("", key.id.hex())]
    if len(named) != 1:
        message = _("Give the label of exactly one key on the token. Its keys are: %s.")
        labels = ", ".join(f"“{key.label}”" for key in keys) or _("none")
        raise ValidationError({"key_label": message % labels})
    return named[0]


@contextmanager
def _session(token_label: str, pin: str) -> Iterator[Any]:
    with _ONE_SESSION:
        driver = _driver()
        from pkcs11 import exceptions

        try:
            with _token(driver, token_label).open(user_pin=pin) as session:
                yield session
        except (exceptions.PinIncorrect, exceptions.PinInvalid, exceptions.PinLenRange) as error:
            message = _("The token refused the PIN. Several wrong PINs in a row lock a token.")
            raise ValidationError({"pin": message}) from error
        except exceptions.PKCS11Error as error:
            message = _("The token “%(label)s” reported an error: %(error)s.")
            values = {"label": token_label, "error": str(error) or type(error).__name__}
            raise ValidationError(message % values) from error


def _driver() -> Any:
    if not settings.PKCS11_MODULE:
        raise ValidationError(_("Set FLOWLAB_PKCS11_MODULE on the server to the token's driver."))
    try:
        import pkcs11
    except ImportError as error:
        message = _("Install the package python-pkcs11 on the server to use a token.")
        raise ValidationError(message) from error
    try:
        return pkcs11.lib(settings.PKCS11_MODULE)
    except (RuntimeError, OSError) as error:
        message = _("The driver in FLOWLAB_PKCS11_MODULE cannot be loaded: %s")
        raise ValidationError(message % (str(error) or type(error).__name__)) from error


def _token(driver: Any, label: str) -> Any:
    from pkcs11 import TokenFlag

    present = [token for token in driver.get_tokens() if token.flags & TokenFlag.TOKEN_INITIALIZED]
    named = [token for token in present if token.label == label]
    if len(named) != 1:
        message = _("Connect exactly one token named “%(label)s”. The server sees: %(labels)s.")
        labels = ", ".join(f"“{token.label}”" for token in present) or _("none")
        raise ValidationError({"token_label": message % {"label": label, "labels": labels}})
    # If its PIN was changed, each further signing would bring the token nearer to locking.
    if named[0].flags & (TokenFlag.USER_PIN_FINAL_TRY | TokenFlag.USER_PIN_LOCKED):
        message = _(
            "The token is locked, or one more wrong PIN would lock it. Unlock it with the "
            "software of its maker."
        )
        raise ValidationError({"pin": message})
    return named[0]
