from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from flowlab.files.forms import UploadField
from flowlab.history import text
from flowlab.web.forms import RecordForm
from reports.documents.base import DEPARTURES, Question
from reports.models import Report
from reports.questions import LONGEST_ANSWER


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


def answer_field(question: Question) -> forms.CharField:
    printed = _("Your answer is printed on the first page with the lines above, under your name.")
    not_printed = _(
        "Your answer is not printed. It is kept here, and in the data attached to the PDF."
    )
    return forms.CharField(
        label=_("Reason for issuing the document despite this"),
        max_length=LONGEST_ANSWER,
        widget=forms.Textarea({"rows": 2}),
        help_text=printed if question.printed else not_printed,
    )


class AnswersForm(forms.Form):
    """A field for each of a draft's questions."""

    template_name = "reports/answers_form.html"

    def __init__(self, questions: Sequence[Question], **bound: Any):
        super().__init__(**bound)
        self.questions = {self.field_name(question): question for question in questions}
        # A browser sends every field. A script for the form of 0.1.0 sends only `deviation`.
        one_for_all = self.questions.keys() & self.data.keys() <= {"deviation"}
        for name, question in self.questions.items():
            self.fields[name] = answer_field(question)
        if one_for_all and "deviation" in self.data:
            self.data = dict.fromkeys(self.fields, self.data["deviation"])

    @staticmethod
    def field_name(question: Question) -> str:
        return "deviation" if question.key == DEPARTURES else f"answer-{question.key}"

    def rows(self) -> list[tuple[Question, forms.BoundField]]:
        return [(question, self[name]) for name, question in self.questions.items()]

    def clean(self) -> dict[str, Any]:
        answers = {}
        for name, typed in list(self.cleaned_data.items()):
            try:
                if not (answer := text.statement(typed)):
                    raise ValidationError(self.fields[name].error_messages["required"])
                answers[self.questions[name].key] = answer
            except ValidationError as error:
                self.add_error(name, error)
        return {"answers": answers}


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea({"rows": 3}))


class FontForm(forms.Form):
    file = UploadField(label=_("Font file"), help_text=_("TrueType or OpenType (.ttf or .otf)."))


class CheckFileForm(forms.Form):
    file = forms.FileField(label=_("Your copy of the PDF"))


class SendBackForm(forms.Form):
    comment = forms.CharField(
        label=_("What must be changed"), max_length=2000, widget=forms.Textarea({"rows": 3})
    )
