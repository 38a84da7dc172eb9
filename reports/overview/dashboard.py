from typing import Any

from django.utils.translation import gettext_lazy as _

from flowlab.accounts import access
from flowlab.web.pages import Action, Page
from flowlab.web.sheets import Sheet
from installations.models import Installation
from installations.views.rigs import Installations
from reports.views import REPORT_COLUMNS, listed_reports


class Dashboard(Page):
    access = access.READ
    title = _("Overview")
    template_name = "overview/dashboard.html"
    actions = (Action(_("Log a run"), "run-start"),)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        drafts = listed_reports().filter(status="draft").order_by("-pk")[:10]
        rigs = Installation.objects.live().order_by("code")
        return super().get_context_data(
            drafts=Sheet("", REPORT_COLUMNS, drafts) if drafts else None,
            rigs=Sheet("", Installations.columns, rigs) if rigs else None,
            **kwargs,
        )
