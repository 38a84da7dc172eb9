"""Revoking a key that was lost or stolen, and publishing the lab's revocation lists."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from asn1crypto import core
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.accounts.models import User
from flowlab.files.models import StoredFile
from flowlab.formatting.formats import moment
from flowlab.history import services as history
from flowlab.history.models import Revision
from reports.models import Report, SigningKey
from reports.signing import keys
from reports.signing.models import OwnCertificate, Revocation
from reports.signing.revocation_lists import SIGNED_BEFORE, Entry, RevocationList

LIST_LIFE = timedelta(days=7)
"""Other software may keep a list for this long before it asks for a new one."""


@dataclass(frozen=True)
class _Use:
    """An issued document, and which of the keys that are being revoked signed it."""

    number: str
    signed_at: datetime
    certificates: list[x509.Certificate]
    digests: list[str]


def revoke(
    fingerprint: str, by: User, reason: str, since: datetime | None = None, confirm: bool = False
) -> Revocation:
    """Revoke a key from a time on, by default from now. An authority takes its keys with it.

    This is for good, so it needs `confirm` if issued documents would stop verifying. A second
    revocation of the same key can move the time back.
    """
    reason, now = history.required_reason(reason), timezone.now()
    since, fingerprint = since or now, "".join(fingerprint.replace(":", "").split()).lower()
    if since > now:
        raise ValidationError({"since": _("This time is in the future.")})
    certificates = _with_those_it_issued(fingerprint)
    # The key signs nothing from before it was valid, and a list cannot hold every year.
    since = max(since, certificates[0].not_valid_before_utc)
    # Reading every PDF takes long, so others may go on working meanwhile.
    uses = _uses(certificates, skip=())
    with transaction.atomic():
        Revision.hold()
        earlier = Revocation.objects.filter(fingerprint=fingerprint, since__lte=since).first()
        if earlier:
            message = _(
                "This key is revoked already, from %s. You can only change that to an earlier time."
            )
            raise history.Conflict(message % moment(earlier.since))
        certificates = _with_those_it_issued(fingerprint)
        uses |= _uses(certificates, skip=uses)
        signed = [use for use in uses.values() if use]
        if not confirm and (numbers := [use.number for use in signed if use.signed_at >= since]):
            raise ValidationError({"confirm": _would_stop_verifying(numbers)})
        records = [_record(each, since, signed, by, reason) for each in certificates]
        _retire(certificates, by, reason)
    return records[0]


def revocation_behind(report: Report) -> Revocation | None:
    """Return the revocation through which an issued document no longer verifies, if any."""
    revocations = Revocation.objects.defer("signed_before").order_by("pk")
    return next((each for each in revocations if report.number in each.documents), None)


def require_not_revoked(pdf: bytes) -> None:
    """Refuse a new PDF whose key was revoked while it was being signed."""
    for revocation in Revocation.objects.defer("signed_before"):
        if _is_in_signature(revocation.certificate, pdf):
            raise history.Conflict(_("The signing key has just been revoked. Sign again."))


def own_list() -> RevocationList:
    """Return all that this lab has revoked, for checks within the lab."""
    entries = [
        Entry(
            issuer=each.certificate.issuer.public_bytes(),
            serial_number=each.certificate.serial_number,
            since=each.since,
            signed_before=frozenset(map(bytes.fromhex, each.signed_before)),
        )
        for each in Revocation.objects.all()
    ]
    return RevocationList(None, timezone.now(), entries)


def crl_of(authority: SigningKey, with_documents: bool = True) -> x509.CertificateRevocationList:
    """Return an authority's list as it is now. The copy in a PDF names no other documents."""
    name = keys.certificate(authority).subject
    revoked = [each for each in _revocations() if each.certificate.issuer == name]
    return _signed_list(authority, [_entry(each, with_documents) for each in revoked])


def published_lists() -> bytes:
    """Return every list of the lab, as PEM."""
    authorities = list(SigningKey.objects.filter(user=None).order_by("pk"))
    lists = [crl_of(authority) for authority in authorities]
    brought = set(OwnCertificate.objects.values_list("fingerprint", flat=True))
    if brought and authorities:
        # Only its issuer can revoke a brought certificate for all software. This is the lab's word.
        revoked = [each for each in _revocations() if each.fingerprint in brought]
        entries = [_entry(each, with_documents=True, with_issuer=True) for each in revoked]
        lists.append(_signed_list(authorities[-1], entries, indirect=True))
    return b"".join(each.public_bytes(Encoding.PEM) for each in lists)


def trust_file() -> bytes:
    """Return the trust root. Once a key is revoked, the file also carries the lists that say so."""
    lists = published_lists() if Revocation.objects.exists() else b""
    return b"".join(keys.trust_roots()) + lists


def _revocations() -> Iterable[Revocation]:
    return Revocation.objects.order_by("pk")


def _with_those_it_issued(fingerprint: str) -> list[x509.Certificate]:
    if made := keys.made_key(fingerprint):
        issued = SigningKey.objects.filter(issuer=made).order_by("pk")
        return [keys.certificate(key) for key in (made, *issued)]
    if brought := OwnCertificate.objects.filter(fingerprint=fingerprint).first():
        return brought.chain[:1]
    raise ValidationError({"fingerprint": _("This lab has no key with that SHA-256 fingerprint.")})


def _uses(certificates: list[x509.Certificate], skip: Iterable[int]) -> dict[int, _Use | None]:
    """Look into the issued documents, by their ids, one at a time."""
    from reports.signing import validation, xades

    uses: dict[int, _Use | None] = {}
    skipped, issued = set(skip), Report.objects.exclude(pdf=None).order_by("pk")
    for pk, number, pdf_id, dcc_id in issued.values_list("pk", "number", "pdf", "dcc"):
        if pk in skipped:
            continue
        pdf, uses[pk] = StoredFile.objects.get(pk=pdf_id).data, None
        if used := [each for each in certificates if _is_in_signature(each, pdf)]:
            digest, at = validation.digest_and_time(pdf)
            digests = [digest]
            if dcc_id:
                digests.append(xades.signed_digest(StoredFile.objects.get(pk=dcc_id).data))
            uses[pk] = _Use(number, at, used, [digest.hex() for digest in digests])
    return uses


def _is_in_signature(certificate: x509.Certificate, pdf: bytes) -> bool:
    """A signature carries its certificates, and a PDF holds a signature in hexadecimal."""
    return certificate.public_bytes(Encoding.DER).hex().upper().encode() in pdf


def _would_stop_verifying(numbers: list[str]) -> str:
    shown = ", ".join(numbers[:20])
    if len(numbers) > 20:
        shown = _("%(first)s and %(count)d more") % {"first": shown, "count": len(numbers) - 20}
    message = _(
        "These documents were signed with the key after that time, and would never verify "
        "again: %s. Check the time. If it is right, confirm the revocation."
    )
    return message % shown


def _record(
    certificate: x509.Certificate, since: datetime, uses: list[_Use], by: User, reason: str
) -> Revocation:
    fingerprint = keys.fingerprint(certificate)
    record = Revocation.objects.filter(fingerprint=fingerprint).first() or Revocation(
        fingerprint=fingerprint,
        subject=certificate.subject.rfc4514_string(),
        certificate_pem=certificate.public_bytes(Encoding.PEM).decode(),
    )
    if record.pk and record.since <= since:
        return record
    own = [use for use in uses if certificate in use.certificates]
    record.since, record.reason = since, reason
    record.documents = [use.number for use in own if use.signed_at >= since]
    record.signed_before = sorted(d for use in own if use.signed_at < since for d in use.digests)
    return history.correct(record, by, reason) if record.pk else history.create(record, by)


def _retire(certificates: list[x509.Certificate], by: User, reason: str) -> None:
    fingerprints = [keys.fingerprint(certificate) for certificate in certificates]
    for key in SigningKey.objects.filter(retired_at=None):
        if keys.certificate(key) in certificates:
            SigningKey.objects.filter(pk=key.pk).update(retired_at=timezone.now())
    for brought in OwnCertificate.objects.live().filter(fingerprint__in=fingerprints):
        history.void(brought, by, f"Revoked. {reason}")
    # A revoked authority is replaced at once, so that the trust root has its successor.
    keys.authority()


def _entry(
    revocation: Revocation, with_documents: bool, with_issuer: bool = False
) -> x509.RevokedCertificate:
    certificate = revocation.certificate
    is_authority = certificate.subject == certificate.issuer and not with_issuer
    reason = x509.ReasonFlags.ca_compromise if is_authority else x509.ReasonFlags.key_compromise
    entry = x509.RevokedCertificateBuilder(certificate.serial_number, revocation.since)
    entry = entry.add_extension(x509.CRLReason(reason), critical=False)
    if with_issuer:
        issuer = x509.CertificateIssuer([x509.DirectoryName(certificate.issuer)])
        entry = entry.add_extension(issuer, critical=True)
    if with_documents:
        digests = core.OctetString(bytes.fromhex("".join(revocation.signed_before))).dump()
        extension = x509.UnrecognizedExtension(SIGNED_BEFORE, digests)
        entry = entry.add_extension(extension, critical=False)
    return entry.build()


def _signed_list(
    authority: SigningKey, entries: list[x509.RevokedCertificate], indirect: bool = False
) -> x509.CertificateRevocationList:
    key: Any = keys.private_key(authority)
    now, identifier = timezone.now(), x509.AuthorityKeyIdentifier.from_issuer_public_key
    builder = (
        x509.CertificateRevocationListBuilder(revoked_certificates=entries)
        .issuer_name(keys.certificate(authority).subject)
        .last_update(now)
        .next_update(now + LIST_LIFE)
        # The number must rise from list to list, even after a backup was restored.
        .add_extension(x509.CRLNumber(int(now.timestamp() * 1e6)), critical=False)
        .add_extension(identifier(key.public_key()), critical=False)
    )
    if indirect:
        scope = x509.IssuingDistributionPoint(
            full_name=None,
            relative_name=None,
            only_contains_user_certs=False,
            only_contains_ca_certs=False,
            only_some_reasons=None,
            indirect_crl=True,
            only_contains_attribute_certs=False,
        )
        builder = builder.add_extension(scope, critical=True)
    return builder.sign(key, hashes.SHA256())
