"""Reading revocation lists (CRLs, RFC 5280), and judging a signature by them. No Django is needed.

Whoever has stolen a key can give a signature any date. So an entry of Flowlab's lists also names
the files that the lab did sign with the key before the theft, and only those keep verifying.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from asn1crypto import core
from asn1crypto import x509 as asn1_x509
from cryptography import x509

from reports.signing.errors import Revoked

SIGNED_BEFORE = x509.ObjectIdentifier("2.25.116398512744019846230587291660419337851")
"""An extension of an entry: the SHA-256 digests of those files, in one octet string.

The arc 2.25 is open to anyone who draws a random number (ITU-T X.667).
"""
DIGEST_BYTES = 32
_NOT_STOLEN = (
    x509.ReasonFlags.affiliation_changed,
    x509.ReasonFlags.cessation_of_operation,
    x509.ReasonFlags.privilege_withdrawn,
    x509.ReasonFlags.superseded,
)
_PEM_LIST = re.compile(rb"-----BEGIN X509 CRL-----.*?-----END X509 CRL-----", re.DOTALL)


@dataclass(frozen=True)
class Entry:
    """One revoked certificate."""

    issuer: bytes
    """The name of its issuer, as DER."""
    serial_number: int
    since: datetime
    maybe_stolen: bool = True
    signed_before: frozenset[bytes] | None = None
    """The digests of the files that still verify. Only Flowlab's lists have them."""


@dataclass(frozen=True)
class RevocationList:
    issuer: bytes | None
    """The issuer whose certificates it is about, as DER. None stands for all that a lab uses."""
    made_at: datetime
    entries: Sequence[Entry]


def crls_in(pem: bytes) -> list[x509.CertificateRevocationList]:
    """Return the lists in a PEM text, which may also hold certificates."""
    found = [x509.load_pem_x509_crl(block) for block in _PEM_LIST.findall(pem)]
    if len(found) < pem.count(b"BEGIN X509 CRL"):
        raise ValueError("a revocation list is cut short")
    return found


def require_intact(crl: x509.CertificateRevocationList, roots: Iterable[bytes]) -> None:
    """Raise a `ValueError` if a list names one of these roots as its issuer, and is not from it."""
    known = (each for root in roots for each in x509.load_pem_x509_certificates(root))
    keys: list[Any] = [each.public_key() for each in known if each.subject == crl.issuer]
    if keys and not any(map(crl.is_signature_valid, keys)):
        raise ValueError("the signature of a revocation list is broken")


def read(crl: x509.CertificateRevocationList) -> RevocationList:
    entries, issuer = [], crl.issuer.public_bytes()
    for revoked in crl:
        details = {extension.oid: extension.value for extension in revoked.extensions}
        # In a list about other issuers' certificates, a named issuer holds until the next one.
        if named := details.get(x509.CertificateIssuer.oid):
            issuer = named.get_values_for_type(x509.DirectoryName)[0].public_bytes()
        since = revoked.revocation_date_utc
        if invalid := details.get(x509.InvalidityDate.oid):
            since = min(since, invalid.invalidity_date_utc)
        reason = details[x509.CRLReason.oid].reason if x509.CRLReason.oid in details else None
        digests = _digests(details[SIGNED_BEFORE].value) if SIGNED_BEFORE in details else None
        maybe_stolen = reason not in _NOT_STOLEN
        entries.append(Entry(issuer, revoked.serial_number, since, maybe_stolen, digests))
    is_indirect = any(getattr(each.value, "indirect_crl", False) for each in crl.extensions)
    about = None if is_indirect else crl.issuer.public_bytes()
    return RevocationList(about, crl.last_update_utc, entries)


@dataclass(frozen=True)
class KeyStatus:
    """What the lists say about the key of a signature that holds."""

    checked_at: datetime | None = None
    """When the newest list about this key was made. None if there is no such list."""
    revoked_since: datetime | None = None
    """Set if the key was revoked after it made this signature."""


def judge(
    chain: Sequence[asn1_x509.Certificate],
    digest: bytes,
    signed_at: datetime,
    time_is_proven: bool,
    lists: Iterable[RevocationList],
) -> KeyStatus:
    """Raise `Revoked` unless the signature was made before any revocation in its chain.

    The chain begins with the signer. A time is proven by a stamp from a trusted service.
    """
    lists = list(lists)
    used = {(certificate.issuer.dump(), certificate.serial_number) for certificate in chain}
    entries = [e for each in lists for e in each.entries if (e.issuer, e.serial_number) in used]
    for entry in entries:
        if entry.signed_before is None or digest not in entry.signed_before:
            _require_earlier(entry, signed_at, time_is_proven)
    times = [each.made_at for each in lists if each.issuer in (None, chain[0].issuer.dump())]
    return KeyStatus(max(times, default=None), min((e.since for e in entries), default=None))


def _require_earlier(entry: Entry, signed_at: datetime, time_is_proven: bool) -> None:
    revoked = f"The signer's key has been revoked since {entry.since:%Y-%m-%d %H:%M:%S} UTC"
    if signed_at >= entry.since.replace(microsecond=0):
        raise Revoked(f"{revoked}, and it signed this file after that.")
    if time_is_proven or not entry.maybe_stolen:
        return
    if entry.signed_before is not None:
        raise Revoked(
            f"{revoked}. This file gives an earlier time, but it is not among those that the lab "
            "had signed by then."
        )
    raise Revoked(
        f"{revoked}. This file gives an earlier time, but anyone who has the key can give a "
        "false time. Only a time stamp from a trusted service proves the time."
    )


def _digests(extension: bytes) -> frozenset[bytes]:
    joined = core.OctetString.load(extension).native
    return frozenset(joined[i : i + DIGEST_BYTES] for i in range(0, len(joined), DIGEST_BYTES))
