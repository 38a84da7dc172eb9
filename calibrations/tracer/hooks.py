from django.utils.translation import gettext_lazy as _

from calibrations.tracer import records
from flowlab.tables.catalogue import add_table_kind
from flowlab.web.registry import add_menu_item

add_menu_item("work", 60, _("Tracer"), "tracer-measurements")
add_table_kind("tracer-records", [records.BOTH])
add_table_kind("tracer-record", [records.ONE])
add_table_kind("transit-times", [records.TIMES])
