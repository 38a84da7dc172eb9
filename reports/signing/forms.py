from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab.accounts.models import User
from flowlab.web.forms import DateTimeField


def _holder_field() -> forms.ModelChoiceField:
    return forms.ModelChoiceField(
        User.objects.filter(is_active=True, roles__icontains="supervisor"),
        label=_("Supervisor who signs with it"),
        required=False,
        empty_label=_("All supervisors, as the lab's seal"),
    )


class CertificateForm(forms.Form):
    file = forms.FileField(
        label=_("PKCS#12 file"), help_text=_("The file's name ends in .p12 or .pfx.")
    )
    passphrase = forms.CharField(
        label=_("Passphrase of the file"),
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "off"}),
    )
    holder = _holder_field()


class HardwareTokenForm(forms.Form):
    token_label = forms.CharField(label=_("Label of the token"), max_length=32)
    pin = forms.CharField(
        label=_("PIN of the token"),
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
        help_text=_(
            "Needed only if the certificates are not on the token. Put the key's own "
            "certificate first in the file, and then its issuers."
        ),
    )
    holder = _holder_field()


class RevokeKeyForm(forms.Form):
    since = DateTimeField(
        label=_("Revoked from"),
        required=False,
        help_text=_(
            "The earliest time at which someone else may have had the key. Leave it empty to "
            "use the present time."
        ),
    )
    reason = forms.CharField(
        label=_("Reason"),
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("The lab's users can see the reason. It is not published."),
    )
    confirm = forms.BooleanField(
        label=_("Revoke it even if documents that the lab has issued stop verifying"),
        required=False,
        help_text=_(
            "First try without this. Flowlab then lists any such documents, and revokes nothing."
        ),
    )
