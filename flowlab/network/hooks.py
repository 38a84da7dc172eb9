from django.utils.translation import gettext_lazy as _

from flowlab.network import site
from flowlab.web.registry import add_menu_item, add_panel

add_menu_item("tools", 95, _("Connect a device"), "connect")
add_panel("overview-notices", 6, "network/notice.html", lambda _record: {"serving": site.serving})
