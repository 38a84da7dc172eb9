from typing import Any

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from flowlab.web.registry import add_menu_item, add_panel
from reports.overview.models import Reminders


def _reminders(lab: Any) -> dict[str, Any]:
    return {"reminders": Reminders.current(), "mail_server": settings.EMAIL_ENABLED}


add_menu_item("records", 15, _("Audit download"), "audit-download")
add_panel("lab", 10, "overview/reminders.html", _reminders)
