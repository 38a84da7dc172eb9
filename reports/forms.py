from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab.files.forms import UploadField
from flowlab.web.forms import RecordForm
from reports.models import Report


class DraftForm(RecordForm):
    class Meta:
        model = Report
        fields = ["changes", "remarks"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        if self.instance.amends:
            self.fields["changes"].required = True
        else:
            del self.fields["changes"]


class DeviationForm(forms.Form):
    deviation = forms.CharField(
        label=_("Deviation: why the document may be issued all the same"),
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("Printed on its first page, under your name."),
    )


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea({"rows": 3}))


class FontForm(forms.Form):
    file = UploadField(label=_("Font file"), help_text=_("TrueType or OpenType (.ttf or .otf)."))


class CheckFileForm(forms.Form):
    file = forms.FileField(label=_("Your copy of the PDF"))


class SendBackForm(forms.Form):
    comment = forms.CharField(
        label=_("What is to be changed"), max_length=2000, widget=forms.Textarea({"rows": 3})
    )
