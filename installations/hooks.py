from django.utils.translation import gettext_lazy as _

from flowlab.tables.catalogue import add_table_kind
from flowlab.web.registry import add_menu_item
from installations import kinds

add_menu_item("lab", 10, _("Installations"), "installations")
add_menu_item("lab", 20, _("Instruments"), "instruments")
add_menu_item("lab", 30, _("Checks"), "checks")

for _kind in kinds.by_slug().values():
    if _kind.layouts:
        add_table_kind(_kind.slug, _kind.layouts)
add_table_kind("weighing", kinds.by_slug()["weighing-device"].layouts)
