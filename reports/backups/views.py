from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.web.forms import RecordForm
from flowlab.web.pages import Action, FormPage, Page, RecordFormPage, VoidPage
from flowlab.web.sheets import Col, Sheet
from reports.backups import numbers, services
from reports.backups.models import Backup, LostNumbers, Plan, Restoration

ATTEMPT_COLUMNS = (
    Col("started_at", _("Time")),
    Col(lambda attempt: attempt.get_cause_display(), _("Reason")),
    Col("status", _("Status"), badge=True),
    Col(lambda attempt: attempt.size_bytes / 10**6 or None, _("Size"), unit="MB", digits=2),
    Col(lambda attempt: attempt.problem or attempt.file, _("File or problem")),
)


class BackupsView(Page):
    access = access.READ_OR_ADMINISTER
    title = _("Backups")
    intro = _("The lab is backed up each day, after signing, and before an upgrade.")
    template_name = "backups/backups.html"

    def get_actions(self) -> list[Action]:
        return [Action(_("Edit the backup plan"), "backup-plan")]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        plan, attempts = Plan.current(), list(Backup.objects.order_by("-pk")[:20])
        return super().get_context_data(
            plan=plan,
            same_disk=services.shares_the_labs_disk(plan),
            warning=services.status().warning,
            attempts=attempts and Sheet("", ATTEMPT_COLUMNS, attempts),
            restoration=numbers.unsettled(),
            restored=Restoration.latest(),
            lost=LostNumbers.objects.live().order_by("series", "first"),
            **kwargs,
        )

    def post(self, request: Any) -> HttpResponse:
        services.request()
        messages.success(request, _("The backup has started. Reload this page to see it."))
        return redirect("backups")


class PlanForm(RecordForm):
    class Meta:
        model = Plan
        fields = ["folder", "days", "months"]


class PlanView(RecordFormPage):
    access = access.ADMINISTER
    form_class = PlanForm
    title = _("Backup plan")

    def get_record(self) -> Plan:
        return Plan.current()

    def save(self, *parts: Any) -> Any:
        plan = super().save(*parts)
        services.request()
        return plan


class NumbersForm(forms.Form):
    numbers = forms.CharField(
        label=_("The last number of each kind of document"),
        required=False,
        max_length=20_000,
        widget=forms.Textarea(attrs={"rows": 4}),
        help_text=_(
            "Write one number on each line, such as CC-2026-0042. To find them, look in sent "
            "emails and at printed documents."
        ),
    )
    nothing_signed = forms.BooleanField(
        label=_("No document was signed after the backup was made"), required=False
    )

    def clean(self) -> None:
        if bool(self.cleaned_data.get("numbers")) == self.cleaned_data.get("nothing_signed"):
            raise ValidationError(_("Either write the numbers or tick the box, but not both."))


class NumbersView(FormPage):
    access = access.ADMINISTER
    title = _("Numbers issued after the backup")
    intro = _(
        "Documents that were signed after the backup are missing from the restored lab. Enter "
        "their last numbers, so that no number is used twice."
    )
    submit = _("Save")

    def get_forms(self, **bound: Any) -> list[Any]:
        return [NumbersForm(**bound)]

    def save(self, *parts: Any) -> str:
        written = parts[0].cleaned_data["numbers"]
        numbers.record(written.replace(",", " ").replace(";", " ").split(), self.user)
        return reverse("backups")


class VoidNumbersView(VoidPage):
    access = access.ADMINISTER
    model = LostNumbers
