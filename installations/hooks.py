from django.utils.translation import gettext_lazy as _

from flowlab.web.registry import add_menu_item

add_menu_item("lab", 10, _("Installations"), "installations")
add_menu_item("lab", 20, _("Instruments"), "instruments")
add_menu_item("lab", 30, _("Checks"), "checks")
