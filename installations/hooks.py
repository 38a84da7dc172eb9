from django.utils.translation import gettext_lazy as _

from flowlab.tables.catalogue import add_table_kind
from flowlab.web.registry import add_menu_item
from installations import kinds, points
from installations.models.liquid import DENSITIES

add_menu_item("lab", 10, _("Installations"), "installations")
add_menu_item("lab", 20, _("Instruments"), "instruments")
add_menu_item("lab", 30, _("Checks"), "checks")

for _kind in kinds.by_slug().values():
    if _kind.layouts:
        add_table_kind(_kind.slug, _kind.layouts)
for _instrument in points.MEASURANDS:
    add_table_kind(f"{_instrument}-points", points.layouts(_instrument))
add_table_kind("density-table", [DENSITIES])
add_table_kind("weighing", kinds.by_slug()["weighing-device"].layouts)
