"""A rig's display units hold in figures, criteria, findings and refusals, and nowhere else."""

from dataclasses import replace

import pytest
from django.http import HttpResponse

from flowlab.formatting import display_units, formats, locale
from flowlab.formatting.engine_text import finding, in_units
from flowlab.metrology.rigs.run_criteria import MIN_FLOW
from flowlab.units import MASS, VOLUME_FLOW

UNITS = {"volume flow": "m³/h", "mass": "t", "temperature": "°F", "mass flow": "kg/h"}


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("13 700 kg, is above (2 100 to 11 100 kg).", "13.7 t, is above (2.1 to 11.1 t)."),
        ("600.01 kg is above 600 kg.", "0.60001 t is above 0.6 t."),
        ("-5 °C is outside 0 to 40 °C.", "23 °F is outside 32 to 104 °F."),
        ("From 0.00972 m³/s, or 2.5 kg/s.", "From 35 m³/h, or 9 000 kg/h."),
        ("It is 1e-08 m³/s.", "It is 0.000036 m³/h."),
        ("Row 14: 500 kg in 30 s.", "Row 14: 0.5 t in 30 s."),
    ],
)
def test_a_message_gets_the_display_units(written, shown):
    with display_units.using(UNITS):
        assert in_units(written) == shown
        assert in_units(shown) == shown
    assert in_units(written) == written


@pytest.mark.parametrize(
    "text", ["998.2 kg/m³", "It differs by 0.5 K.", "“35 kg” is no time.", "1,5 kg", "W-1 kg"]
)
def test_other_text_stays(text):
    with display_units.using(UNITS):
        assert in_units(text) == text


def test_a_finding_and_its_row_are_converted_before_they_are_rounded():
    row = replace(MIN_FLOW, limit=35 / 3600).judge(34.996 / 3600, "The pump gave 0.01 m³/s.")
    with display_units.using(UNITS):
        text = finding(row)
        figures = [formats.criterion_figure(row, key) for key in ("value", "limit")]
    assert "34.996 m³/h" in text
    assert "35 m³/h" in text
    assert "The pump gave 0.01 m³/s." in text
    assert figures == ["34.996\xa0m³/h", "35\xa0m³/h"]


def test_a_named_unit_wins_and_the_units_end_with_their_block():
    with display_units.using():
        display_units.switch_to(UNITS)
        assert formats.amount(0.01, VOLUME_FLOW) == "36\xa0m³/h"
        assert formats.amount(2, MASS, "g") == "2000\xa0g"
    display_units.switch_to(UNITS)
    assert formats.amount(0.01, VOLUME_FLOW) == "0.01\xa0m³/s"


def test_a_reading_keeps_its_digits_and_a_conversion_adds_few():
    with display_units.using({"mass": "lb"}):
        assert formats.amount(1234.5678 * 0.45359237, MASS) == "1234.5678\xa0lb"
        assert formats.amount(1000, MASS) == "2204.623\xa0lb"


def test_a_finding_has_the_decimal_mark_of_its_page(rf):
    text = "W-1.2 is 1.234 kg off in “No. 1.5”, by ISO 4185, 6.2 and A.1. It may be 0.5."
    shown = []

    def page(request):
        shown.append(finding({"key": "stored", "message": text}))
        return HttpResponse()

    for language in ("de", "en-US"):
        locale.middleware(page)(rf.get("/", headers={"Accept-Language": language}))
    assert shown == [text.replace("1.234", "1,234").replace("0.5", "0,5"), text]
