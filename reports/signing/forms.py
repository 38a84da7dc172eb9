from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab.accounts.models import User
from flowlab.web.forms import DateTimeField


def _holder_field() -> forms.ModelChoiceField:
    return forms.ModelChoiceField(
        User.objects.filter(is_active=True, roles__icontains="supervisor"),
        label=_("Signs for"),
        required=False,
        empty_label=_("All supervisors, as the lab's seal"),
    )


class CertificateForm(forms.Form):
    file = forms.FileField(label=_("PKCS#12 file"), help_text=_("Its name ends in .p12 or .pfx."))
    passphrase = forms.CharField(
        label=_("Its passphrase"),
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "off"}),
    )
    holder = _holder_field()


class HardwareTokenForm(forms.Form):
    token_label = forms.CharField(label=_("Label of the token"), max_length=32)
    pin = forms.CharField(
        label=_("Its PIN"),
        max_length=256,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "off"}),
    )
    key_label = forms.CharField(
        label=_("Label of the key"),
        required=False,
        help_text=_("Needed only if the token holds several keys."),
    )
    file = forms.FileField(
        label=_("Certificates"),
        required=False,
        help_text=_("Needed only if the token lacks them: the key's own first, then its issuers."),
    )
    holder = _holder_field()


class RevokeKeyForm(forms.Form):
    since = DateTimeField(
        label=_("Revoked from"),
        required=False,
        help_text=_("When the key may first have been in wrong hands. Empty means now."),
    )
    reason = forms.CharField(
        label=_("Reason"),
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("The lab's users see it. It is not published."),
    )
    confirm = forms.BooleanField(
        label=_("Revoke it even if documents that the lab has issued stop verifying"),
        required=False,
        help_text=_(
            "Leave this off at first. Flowlab then names those documents, if there are any."
        ),
    )
