from flowlab.network import site
from flowlab.web.registry import add_panel

add_panel("overview-notices", 6, "network/notice.html", lambda _record: {"serving": site.serving})
