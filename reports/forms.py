from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab.web.forms import RecordForm
from reports.models import Report


class DraftForm(RecordForm):
    class Meta:
        model = Report
        fields = ["remarks"]


class SignForm(forms.Form):
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


class SendBackForm(forms.Form):
    comment = forms.CharField(
        label=_("What is to be changed"), max_length=2000, widget=forms.Textarea({"rows": 3})
    )
