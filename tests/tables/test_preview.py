"""What the preview shows of a file, and the answers that its controls give back."""

from django.template.loader import render_to_string

from calibrations.imports.layouts import TO_READ
from flowlab.table_entry.preview import Preview, hints_from
from flowlab.tables import Hints, examine
from tests.tables.support import HEADER

FILE = (
    f"Nr,{HEADER}\n1,160.5,1320.7,60.12,20.1\n2,161.0,1325.2,60.31,20.2\n3,160.8,1319.9,60.05,20.3\n"
    "Średnia,160.77,1321.93,60.16,20.2\n4,160.5,1320.7,6.012,20.1\n"
)


def preview(text, **posted):
    hints = hints_from({f"map-{name}": value for name, value in posted.items()}, str, TO_READ)
    reading = examine(text.encode(), TO_READ, hints.over(Hints()))
    return Preview(reading, hints, TO_READ, str, "signature")


def page(shown):
    return render_to_string("tables/preview.html", {"preview": shown})


def test_flows_slips_and_omissions_are_shown():
    html = page(preview(FILE))
    status = html.partition('role="status"')[2].partition('class="fields"')[0]
    assert "Row 5 was left out: “Średnia”" in status
    assert "Row 6 looks unusual" in status
    assert "19.30" in html  # 1160.2 kg in 60.12 s.


def test_a_row_that_was_left_out_can_be_kept():
    assert len(preview(FILE, keep_rows="5").reading.checked().rows) == 5


def test_a_combination_of_columns_is_offered_and_taken():
    text = "Net (kg);Wachten (min);Filling time (s)\n5;1;45.3"
    assert "B + C" in page(preview(text))
    answered = preview(text, **{"column-time_s": "#2+#3"})
    assert answered.reading.checked().rows == [{"net_kg": 5, "time_s": 105.3}]
    assert {c["spec"].key: c["source"].value for c in answered.columns()}["time_s"] == "#2+#3"
