from typing import Any

from django.conf import settings

from flowlab.web.menu import MENU
from flowlab.web.registry import add_panel
from reports.overview import sections
from reports.overview.models import Reminders


def _reminders(lab: Any) -> dict[str, Any]:
    return {"reminders": Reminders.current(), "mail_server": settings.EMAIL_ENABLED}


MENU.groups, MENU.routes_by_role = sections.GROUPS, sections.ROUTES_BY_ROLE
add_panel("lab", 10, "overview/reminders.html", _reminders)
