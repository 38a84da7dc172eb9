from calibrations.tracer import records
from flowlab.tables.catalogue import add_table_kind

add_table_kind("tracer-records", [records.BOTH])
add_table_kind("tracer-record", [records.ONE])
add_table_kind("transit-times", [records.TIMES])
