from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab.files.forms import UploadField
from flowlab.web.forms import RecordForm
from reports.branding import services
from reports.branding.models import Branding, OwnWording

FIELDS = [
    "layout",
    "paper",
    "language",
    "second_language",
    "decimal_mark",
    "number_pattern",
    "footer",
    "wording_en",
    "wording_de",
    "wording_es",
    "wording_fr",
]


class BrandingForm(RecordForm):
    mark_file = UploadField(
        label=_("Accreditation mark"),
        required=False,
        help_text=_(
            "A PNG or JPEG file. The mark is printed only if the lab's CMCs (calibration and "
            "measurement capabilities) cover every result."
        ),
    )
    remove_mark = forms.BooleanField(label=_("Remove the current mark"), required=False)

    field_order = [*FIELDS[:6], "mark_file", "remove_mark"]
    sections = {
        "layout": _("Layout and language"),
        "number_pattern": _("Number and mark"),
        "footer": _("The lab's own text"),
    }

    class Meta:
        model = Branding
        fields = FIELDS

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["wording_en"].help_text = _(
            "This text is printed above the signature of every certificate. If you leave a "
            "language empty, the text of another language is printed instead."
        )
        if not self.instance.mark_id:
            del self.fields["remove_mark"]

    def branding(self) -> Branding:
        """Return the unsaved record, with its mark."""
        branding: Branding = self.instance
        if upload := self.cleaned_data["mark_file"]:
            branding.mark = services.mark_from(upload)
        elif self.cleaned_data.get("remove_mark"):
            branding.mark = None
        return branding


class WordingForm(RecordForm):
    class Meta:
        model = OwnWording
        fields = ["text"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["text"].widget.attrs |= {"rows": 4, "lang": self.instance.language}
        self.fields["text"].help_text = _(
            "Keep the meaning. Keep every placeholder, such as %(day)s or {value}: Flowlab puts a "
            "name or a figure there."
        )
