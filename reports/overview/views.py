from typing import Any

from django import forms
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.formatting import locale
from flowlab.web.forms import RecordForm
from flowlab.web.menu import MENU
from flowlab.web.pages import Action, FormPage, Page, RecordFormPage
from flowlab.web.sheets import Col, Sheet
from reports.overview.due import due_dates
from reports.overview.models import Reminders

DUE_COLUMNS = (
    Col("name", _("Instrument or check"), link=True),
    Col("record.installation", _("Rig")),
    Col("due_on", _("Due date")),
    Col("days_left", _("Days left")),
    Col("status", _("Status"), badge=True),
)


class More(Page):
    access = access.READ
    title = _("More")
    intro = _("These are all the sections of Flowlab that you can open.")
    template_name = "overview/more.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(groups=MENU.groups_for(self.user), **kwargs)


class DueDates(Page):
    access = access.READ
    title = _("Due dates")
    template_name = "overview/due.html"
    actions = (Action(_("Meters due"), "meters-due", quiet=True),)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        due = due_dates()
        return super().get_context_data(due=due and Sheet("", DUE_COLUMNS, due), **kwargs)


class RemindersForm(RecordForm):
    class Meta:
        model = Reminders
        fields = ["window_days", "by_email"]


class EditReminders(RecordFormPage):
    access = access.ADMINISTER
    form_class = RemindersForm
    title = _("Reminders")

    def get_record(self) -> Reminders:
        return Reminders.current()


class FormatsForm(forms.Form):
    formats = forms.ChoiceField(
        label=_("Form of numbers and dates"),
        required=False,
        choices=lambda: [
            ("", _("As in this browser's language")),
            (locale.INTERNATIONAL, _("International: 1234.5 and 2026-03-14")),
            *sorted(locale.locales().items(), key=lambda each: each[1]),
        ],
    )


class ChooseFormats(FormPage):
    access = access.PERSONAL
    title = _("Numbers and dates")
    intro = _("Your choice applies in this browser only. It does not change signed documents.")

    def get_forms(self, **bound: Any) -> list[Any]:
        return [FormatsForm(initial={"formats": self.request.COOKIES.get(locale.COOKIE)}, **bound)]

    def save(self, *parts: Any) -> Any:
        response = redirect("home")
        response.set_cookie(
            locale.COOKIE,
            parts[0].cleaned_data["formats"],
            max_age=400 * 86400,
            secure=self.request.is_secure(),
            httponly=True,
            samesite="Lax",
        )
        return response
