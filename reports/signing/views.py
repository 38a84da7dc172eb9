from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.conf import settings
from django.contrib import messages
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.accounts.models import User
from flowlab.web.forms import ChangeForm
from flowlab.web.pages import Action, FormPage, Page, VoidPage
from flowlab.web.sheets import Col, Sheet
from reports.models import SigningKey
from reports.signing import keys, services
from reports.signing.models import OwnCertificate


def made_keys() -> list[dict[str, Any]]:
    """The keys that Flowlab made, newest first."""
    rows = []
    for key in SigningKey.objects.order_by("-pk"):
        certificate = keys.certificate(key)
        expiry = certificate.not_valid_after_utc
        status = "retired" if key.retired_at else "expired" if expiry < timezone.now() else "active"
        rows.append(
            {
                "subject": certificate.subject.rfc4514_string(),
                "authority": key.user_id is None,
                "expires_at": expiry,
                "fingerprint": keys.fingerprint(certificate),
                "status": status,
            }
        )
    return rows


def _in_groups(fingerprint: str) -> str:
    return " ".join(fingerprint[start : start + 8] for start in range(0, 64, 8))


class KeyListView(Page):
    access = access.READ
    title = _("Signing keys")
    intro = _("Documents keep verifying after their key is replaced, retired or expired.")
    template_name = "signing/keys.html"
    actions = (
        Action(_("Bring a certificate"), "key-import"),
        Action(_("Replace Flowlab's keys"), "keys-replace"),
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        subject = Col("subject", _("Issued to"))
        shared = [Col("expires_at", _("Expires")), Col("status", _("Status"), badge=True)]
        own_columns = [
            subject,
            Col(lambda own: own.holder or _("All supervisors"), _("Signs for")),
            *shared,
            Col(lambda own: _in_groups(own.fingerprint), "SHA-256"),
        ]
        if self.user.can_administer:
            own_columns.append(
                Col(
                    lambda own: "" if own.void_reason else _("Retire"),
                    _("Action"),
                    link=lambda own: (
                        "" if own.void_reason else reverse("key-retire", args=[own.pk])
                    ),
                )
            )
        made_columns = [
            subject,
            *shared,
            Col(lambda key: _in_groups(key["fingerprint"]), "SHA-256"),
        ]
        own, made = OwnCertificate.objects.select_related("holder").order_by("-pk"), made_keys()
        return super().get_context_data(
            own=Sheet("", own_columns, own) if own else None,
            made=Sheet("", made_columns, made) if made else None,
            stamp_service=urlsplit(settings.TSA_URL).hostname,
            **kwargs,
        )


class CertificateForm(forms.Form):
    file = forms.FileField(label=_("PKCS#12 file"), help_text=_("Its name ends in .p12 or .pfx."))
    passphrase = forms.CharField(
        label=_("Its passphrase"),
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "off"}),
    )
    holder = forms.ModelChoiceField(
        User.objects.filter(is_active=True, roles__icontains="supervisor"),
        label=_("Signs for"),
        required=False,
        empty_label=_("All supervisors, as the lab's seal"),
    )


class CertificateImportView(FormPage):
    access = access.ADMINISTER
    title = _("Bring a certificate")
    intro = _(
        "New documents are signed with it. Its key is stored encrypted; the file is not kept."
    )
    atomic = False

    def get_forms(self, **bound: Any) -> list[Any]:
        return [CertificateForm(**bound)]

    def save(self, *parts: Any) -> OwnCertificate:
        given = parts[0].cleaned_data
        data = given["file"].read(services.MOST_BYTES + 1)
        return services.import_certificate(data, given["passphrase"], given["holder"], self.user)


class CertificateRetireView(VoidPage):
    access = access.ADMINISTER
    model = OwnCertificate
    intro = _("It signs nothing more. The documents that it has signed keep verifying.")
    submit = _("Retire")


class KeyReplaceView(FormPage):
    access = access.ADMINISTER
    title = _("Replace Flowlab's keys")
    intro = _("This makes a new authority. Whoever holds the lab's trust root will need it anew.")
    submit = _("Replace")

    def get_forms(self, **bound: Any) -> list[Any]:
        return [ChangeForm(**bound)]

    def save(self, *parts: Any) -> str:
        keys.replace_authority(self.user, parts[0].cleaned_data["reason"])
        messages.success(self.request, _("The keys are replaced."))
        return reverse("keys")
