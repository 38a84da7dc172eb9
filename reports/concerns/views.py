import math
from collections import defaultdict
from typing import Any

from django import forms
from django.contrib import messages
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.formatting import dates
from flowlab.web.pages import FormPage
from reports.concerns import services
from reports.concerns.services import Examiner, Flag
from reports.forms import ReasonForm
from reports.models import Report

MOST_AT_ONCE = 500
"""A form may hold only so many fields."""


class ConcernsForm(forms.Form):
    concerns = forms.MultipleChoiceField(
        label=_("Concerns that your decision applies to"),
        widget=forms.CheckboxSelectMultiple,
        error_messages={
            "invalid_choice": _(
                "Someone has just decided about one of these concerns. Choose again."
            )
        },
    )

    def __init__(self, flags: list[Flag], **bound: Any):
        super().__init__(**bound)
        self.flags = {f"{flag.report.pk} {flag.key}": flag for flag in flags[:MOST_AT_ONCE]}
        field: Any = self.fields["concerns"]
        field.initial = list(self.flags)
        field.choices = [
            (value, f"{flag.report}, {flag.report.subject_name}: {dates.dated(flag.text)}")
            for value, flag in self.flags.items()
        ]

    def chosen(self) -> dict[Report, list[str]]:
        keys = defaultdict(list)
        for value in self.cleaned_data["concerns"]:
            keys[self.flags[value].report].append(self.flags[value].key)
        return keys


class LetStandView(FormPage):
    """Decides about one document, or about all those that the cause in the address flags."""

    access = access.SIGN
    title = _("Decide that documents stay valid")
    intro = _(
        "Say why the results are still correct. Your reason is kept with each document. If they "
        "are not correct, amend or withdraw the document on its own page."
    )
    submit = _("Save the decision")

    def get_record(self) -> Report | None:
        return self.named_in_query("report", Report.objects.all())

    def get_parents(self) -> list[Any]:
        return [self.record] if self.record else []

    def get_forms(self, **bound: Any) -> list[Any]:
        if self.record:
            flags = [flag for flag in Examiner().flags(self.record) if flag.decision is None]
        else:
            cause = self.request.GET.get("cause")
            flags = [flag for flag in services.open_flags(math.inf)[0] if cause in (None, flag.key)]
        return [ConcernsForm(flags, **bound), ReasonForm(**bound)]

    def save(self, *parts: Any) -> Any:
        examiner, reason = Examiner(), parts[1].cleaned_data["reason"]
        for report, keys in parts[0].chosen().items():
            services.let_stand(report, self.user, reason, keys, examiner)
        messages.success(self.request, _("Your decision has been saved."))
        return self.record or "home"


def document_panel(report: Report) -> dict[str, Any]:
    flags = Examiner().flags(report)
    return {
        "open_flags": [flag for flag in flags if flag.decision is None],
        "decisions": report.decisions.select_related("created_by").order_by("pk"),
    }


def overview_panel(_nothing: None) -> dict[str, Any]:
    flags, unexamined = services.open_flags()
    by_cause = defaultdict(list)
    for flag in flags:
        by_cause[flag.key].append(flag)
    return {"causes": list(by_cause.values()), "unexamined": unexamined}
