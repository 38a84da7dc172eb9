from cryptography import x509
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab.history.models import Record


class OwnCertificate(Record):
    """A certificate that the lab has brought. Void is retired: it still vouches for the past."""

    holder = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name=_("supervisor who signs with it"),
        null=True,
        blank=True,
        related_name="+",
        help_text=_("Leave this empty if all supervisors use the certificate, as the lab's seal."),
    )
    subject = models.TextField(_("issued to"), editable=False)
    expires_at = models.DateTimeField(_("expires"), editable=False)
    fingerprint = models.CharField("SHA-256", max_length=64, editable=False)
    chain_pem = models.TextField(editable=False)
    """The certificate, then those that came with it."""
    encrypted_key_pem = models.TextField(editable=False)
    """The key. For one on a token, this is its place and the token's PIN, encrypted likewise."""
    token_label = models.CharField(_("hardware token"), max_length=32, blank=True, editable=False)

    unlisted = ("chain_pem", "encrypted_key_pem")

    class Meta:
        verbose_name = _("signing certificate")

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return reverse("keys")

    @property
    def chain(self) -> list[x509.Certificate]:
        return x509.load_pem_x509_certificates(self.chain_pem.encode())

    @property
    def status(self) -> str:
        if Revocation.objects.filter(fingerprint=self.fingerprint).exists():
            return "revoked"
        if self.void_reason:
            return "retired"
        return "expired" if self.expires_at <= timezone.now() else "active"


class Revocation(Record):
    """A key that was lost or stolen. What it signed from that time on does not verify."""

    fingerprint = models.CharField("SHA-256", max_length=64, unique=True, editable=False)
    subject = models.TextField(_("issued to"), editable=False)
    certificate_pem = models.TextField(editable=False)
    since = models.DateTimeField(_("revoked from"), editable=False)
    reason = models.TextField(_("reason"), editable=False)
    documents = models.JSONField(_("documents that no longer verify"), default=list, editable=False)
    """The numbers of those that the lab itself signed with the key from that time on."""
    signed_before = models.JSONField(default=list, editable=False)
    """The digests of the PDFs and DCCs that the lab signed with the key before that time."""

    unlisted = ("certificate_pem", "signed_before")

    class Meta:
        verbose_name = _("revocation of a key")

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return reverse("keys")

    def check_voidable(self) -> None:
        raise ValidationError(
            _("A revocation cannot be undone, because others may already rely on it.")
        )

    @property
    def certificate(self) -> x509.Certificate:
        return x509.load_pem_x509_certificate(self.certificate_pem.encode())
