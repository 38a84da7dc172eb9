import hashlib
from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import Customer
from flowlab.web.forms import RecordForm
from reports.sending.models import MeterInterval
from reports.sending.services import Candidate

LONGEST_NOTE = 4000


class SendForm(forms.Form):
    certificates = forms.MultipleChoiceField(
        label=_("Certificates"),
        error_messages={
            "required": _("Tick at least one certificate."),
            "invalid_choice": _(
                "Since you opened this page, a certificate was sent or has changed, or a "
                "customer's address has changed. Look at the list again."
            ),
        },
    )
    note = forms.CharField(
        label=_("Message to the customers"),
        required=False,
        max_length=LONGEST_NOTE,
        widget=forms.Textarea({"rows": 3}),
        help_text=_(
            "It is put at the start of each email, so every customer that you tick will read it."
        ),
    )

    def __init__(self, candidates: Sequence[Candidate], **bound: Any):
        super().__init__(**bound)
        self.candidates = candidates
        self.sendable = {_as_shown(each): each for each in candidates if not each.obstacle}
        field: Any = self.fields["certificates"]
        field.choices = [(value, each.report.number) for value, each in self.sendable.items()]
        field.initial = [
            value for value, each in self.sendable.items() if not (each.earlier or each.warning)
        ]

    def customers(self) -> list[dict[str, Any]]:
        """Return each customer with the rows of their certificates."""
        ticked = self["certificates"].value() or ()
        found: dict[Customer, dict[str, Any]] = {}
        for each in self.candidates:
            own = found.setdefault(each.customer, {"customer": each.customer, "rows": []})
            value = _as_shown(each)
            own["rows"].append({"candidate": each, "value": value, "ticked": value in ticked})
        return list(found.values())

    def chosen(self) -> list[Candidate]:
        ticked = self.cleaned_data["certificates"]
        return [each for value, each in self.sendable.items() if value in ticked]


def _as_shown(candidate: Candidate) -> str:
    """A tick holds only for the address and the earlier emails that the page showed with it.

    So a page that is posted twice sends nothing twice.
    """
    seen = f"{candidate.customer.email} {candidate.last}"
    return f"{candidate.report.pk}-{hashlib.sha256(seen.encode()).hexdigest()[:12]}"


class IntervalForm(RecordForm):
    class Meta:
        model = MeterInterval
        fields = ["months", "note"]
