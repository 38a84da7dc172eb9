"""Files with the headers of earlier releases are read as they were, whatever the labels are now."""

import pytest

from flowlab.tables import Column, Layout, catalogue, examine, read_table, released

LAYOUTS = {
    f"{kind}/{layout.name}": layout for kind, each in catalogue.KINDS.items() for layout in each
}
CELLS = {"text": "x", "flag": "yes", "date": "2026-03-14", "datetime": "2026-03-14 09:30"}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_old_header_names_its_column(name):
    layout = LAYOUTS[name]
    labels = [(released.headers(layout.name, c.key) or [c.label])[0] for c in layout.columns]
    header = [
        f"{label} ({c.quantity.si})" if c.quantity else str(label)
        for label, c in zip(labels, layout.columns, strict=True)
    ]
    row = [CELLS.get(c.type, str(7 + 3 * n * n)) for n, c in enumerate(layout.columns)]
    found = examine("\n".join(map("\t".join, [header, row])).encode(), [layout]).found
    places = {key: heading.index for key, heading in found.match.places.items()}
    assert places == {column.key: index for index, column in enumerate(layout.columns)}


def test_a_reworded_choice_is_read_by_its_old_label():
    side = Column("side", "Limited sign", type="text", choices=(("upper", "Positive errors"),))
    layout = Layout("limits-by-volume", "", (side, Column("n", "n")))
    assert read_table(b"Side,n\nUpper only,1", [layout]).rows == [{"side": "upper", "n": 1}]
