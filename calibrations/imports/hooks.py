from calibrations.imports import layouts
from calibrations.imports.export import runs_sheet
from calibrations.runs.models import Run
from flowlab.tables.catalogue import add_table_kind
from flowlab.web.exports import set_list_export

add_table_kind("runs", layouts.TO_READ, layouts.with_tare_and_gross)
add_table_kind("run-import", layouts.TO_IMPORT, layouts.with_tare_and_gross)
set_list_export(Run, runs_sheet)
