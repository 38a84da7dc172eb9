import tempfile
from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.web.forms import DateField
from flowlab.web.pages import Page
from reports.overview.audit import Period, write_archive


class PeriodForm(forms.Form):
    first = DateField(label=_("First day"))
    last = DateField(label=_("Last day"))

    def clean(self) -> None:
        for name, day in list(self.cleaned_data.items()):
            if not date(1900, 1, 1) <= day < date(9000, 1, 1):
                self.add_error(name, _("Check the year."))
        if not self.errors and self.cleaned_data["last"] < self.cleaned_data["first"]:
            self.add_error("last", _("The last day must not be before the first day."))

    def download(self) -> FileResponse:
        period = Period(**self.cleaned_data)
        archive = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
        write_archive(period, archive)
        archive.seek(0)
        name = f"audit-{period.first}-to-{period.last}.zip"
        return FileResponse(archive, as_attachment=True, filename=name)


class AuditDownload(Page):
    """The form is sent by GET, as it changes nothing and so is open to auditors."""

    access = access.READ
    title = _("Audit download")
    intro = _(
        "Download one ZIP file with the signed documents, readings and history of a period. It "
        "also holds the instruments' certificates and the software's validation report."
    )
    template_name = "overview/audit.html"

    def get(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        today = timezone.localdate()
        form = PeriodForm(
            request.GET or None, initial={"first": today - timedelta(365), "last": today}
        )
        if form.is_valid():
            return form.download()
        return self.render_to_response(self.get_context_data(form=form))
