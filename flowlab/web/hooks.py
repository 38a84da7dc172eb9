from django.utils.translation import gettext_lazy as _

from flowlab.web.registry import add_menu_item

add_menu_item("records", 10, _("History"), "changes")
add_menu_item("records", 30, _("Users"), "users")
add_menu_item("records", 40, _("Lab details"), "lab")
add_menu_item("tools", 90, _("API tokens"), "tokens")
