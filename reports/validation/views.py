from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.accounts.models import Lab
from flowlab.files.views import download
from flowlab.web.pages import Page
from reports.validation.report import report_context, validation_pdf
from reports.validation.suite import validate


class ValidationView(Page):
    access = access.READ
    template_name = "validation/page.html"
    title = _("Software validation")
    intro = _(
        "Flowlab has just computed all its built-in examples on this server, and compared the "
        "results with the expected values. Keep the PDF after each upgrade, as evidence for "
        "ISO/IEC 17025, 7.11."
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**report_context(validate()), **kwargs)


@access.allow(access.READ)
def pdf(request: Any) -> HttpResponse:
    name = f"validation-{timezone.localdate()}.pdf"
    return download(validation_pdf(Lab.current().name), name, "application/pdf")
