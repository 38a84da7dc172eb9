from flowlab.tables.catalogue import add_table_kind
from installations import kinds, points
from installations.models.liquid import DENSITIES

for _kind in kinds.by_slug().values():
    if _kind.layouts:
        add_table_kind(_kind.slug, _kind.layouts)
for _instrument in points.MEASURANDS:
    add_table_kind(f"{_instrument}-points", points.layouts(_instrument))
add_table_kind("density-table", [DENSITIES])
add_table_kind("weighing", kinds.by_slug()["weighing-device"].layouts)
