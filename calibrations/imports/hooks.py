from django.utils.translation import gettext_lazy as _

from calibrations.imports import layouts
from calibrations.imports.export import runs_sheet
from calibrations.runs.models import Run
from flowlab.tables.catalogue import add_table_kind
from flowlab.web.exports import set_list_export
from flowlab.web.registry import add_menu_item

add_menu_item("work", 25, _("Imports"), "imports")
add_table_kind("runs", layouts.TO_READ, layouts.with_tare_and_gross)
add_table_kind("run-import", layouts.TO_IMPORT, layouts.with_tare_and_gross)
set_list_export(Run, runs_sheet)
