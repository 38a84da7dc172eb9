from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from flowlab.history import text
from reports.batches.review import Review, SharedQuestion, shared_notes, shared_questions
from reports.forms import answer_field


class SelectionForm(forms.Form):
    """The drafts to sign, and an answer to each question that one of the chosen drafts asks."""

    ids = forms.TypedMultipleChoiceField(
        label=_("Drafts"),
        coerce=int,
        error_messages={
            "required": _("Tick at least one draft."),
            "invalid_choice": _(
                "Draft %(value)s has changed, or was signed, since you opened this page. "
                "Look at the list again."
            ),
        },
    )

    def __init__(self, reviews: Sequence[Review], **bound: Any):
        super().__init__(**bound)
        self.reviews, self.shared_notes = reviews, shared_notes(reviews)
        self.signable = [review for review in reviews if not review.obstacle]
        ids: Any = self.fields["ids"]
        ids.choices = [(review.report.pk, review.serial) for review in self.signable]
        ids.initial = [review.report.pk for review in self.signable if not review.doubts]
        terms = {review.terms for review in reviews}
        self.shared_terms = terms.pop() if len(terms) == 1 else ""
        self.questions = shared_questions(reviews)
        self.asked_of_all = [
            each for each in self.questions if 1 < len(each.reviews) == len(reviews)
        ]
        for shared in self.questions:
            self.fields[shared.name] = answer_field(shared.question)
            self.fields[shared.name].required = False

    def verdicts(self) -> list[tuple[str, int]]:
        return Counter(review.verdict for review in self.reviews).most_common()

    def rows(self) -> list[dict[str, Any]]:
        ticked = {str(pk) for pk in self["ids"].value() or ()}
        of_some = [each for each in self.questions if each not in self.asked_of_all]
        return [
            {
                "review": review,
                "ticked": str(review.report.pk) in ticked,
                "notes": [note for note in review.notes if note not in self.shared_notes],
                "questions": [each for each in of_some if review in each.reviews],
            }
            for review in self.reviews
        ]

    def answer_rows(self) -> list[tuple[SharedQuestion, forms.BoundField]]:
        return [(shared, self[shared.name]) for shared in self.questions]

    def clean(self) -> dict[str, Any]:
        ids = self.cleaned_data.get("ids", [])
        answers: dict[int, dict[str, str]] = defaultdict(dict)
        for shared in self.questions:
            asking = [review for review in shared.reviews if review.report.pk in ids]
            if not asking or shared.name in self.errors:
                continue
            try:
                if not (answer := text.statement(self.cleaned_data[shared.name])):
                    message = _("Answer “%(heading)s”, or untick these meters: %(serials)s.")
                    serials = ", ".join(review.serial for review in asking)
                    names = {"heading": shared.question.heading, "serials": serials}
                    raise ValidationError(message % names)
                for review in asking:
                    answers[review.report.pk][shared.question.key] = answer
            except ValidationError as error:
                self.add_error(shared.name, error)
        reports = [review.report for review in self.signable if review.report.pk in ids]
        return {"reports": reports, "answers": answers}


class LayoutForm(forms.Form):
    layout = forms.ChoiceField(
        label=_("Layout"),
        required=False,
        choices=[("", _("Default layout")), ("short", _("Short")), ("full", _("Full"))],
    )

    def options(self) -> dict[str, str]:
        return {name: value for name, value in self.cleaned_data.items() if value}
