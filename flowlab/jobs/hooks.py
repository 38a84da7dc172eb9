from django.utils.translation import gettext_lazy as _

from flowlab.web.registry import add_menu_item

add_menu_item("records", 25, _("Background work"), "jobs")
