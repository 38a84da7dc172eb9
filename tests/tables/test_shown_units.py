"""A bare number is read in the unit that the page shows beside it, or its unit is asked for."""

import re

import pytest
from django.http import QueryDict

from flowlab.formatting import display_units
from flowlab.table_entry.forms import OptionsForm, TableForm
from flowlab.tables import Column, Hints, Layout, examine
from flowlab.units import VOLUME_FLOW

FLOW = Column("flow_m3_s", "Flow", VOLUME_FLOW)
FLOWS = Layout("flows", "Flows", (FLOW,))


@pytest.fixture(autouse=True)
def rig_in_cubic_metres_per_hour(db):
    with display_units.using({VOLUME_FLOW.name: "m³/h"}):
        yield


def posted(**fields):
    data = QueryDict(mutable=True)
    data.update(fields)
    return TableForm(data, layouts=[FLOWS])


def test_a_typed_number_is_in_the_unit_above_its_column():
    page = str(TableForm(layouts=[FLOWS]))
    assert re.findall(r"<option selected>(.*?)<", page) == ["m³/h"]
    assert "Flow (m³/h)" in page
    for unit, expected in (({}, 0.01), ({"flows-flow_m3_s-unit": "l/s"}, 0.036)):
        form = posted(**{"flows-flow_m3_s": "36"}, **unit)
        assert form.is_valid()
        assert form.table.rows == [{"flow_m3_s": pytest.approx(expected)}]


def test_an_option_is_in_the_unit_beside_it():
    form = OptionsForm({"flow_m3_s": "36"}, columns=[FLOW])
    assert form.is_valid()
    assert form.options == {"flow_m3_s": pytest.approx(0.01)}


def test_a_pasted_number_without_a_unit_is_asked_about():
    assert "has no unit" in posted(pasted="Flow\n36").non_field_errors()[0]


@pytest.mark.parametrize(("heading", "noted"), [("Flow (l/min)", 0), ("Flow (m³/h)", 1)])
def test_a_chosen_unit_that_overrules_the_header_is_pointed_out(heading, noted):
    reading = examine(f"{heading}\n60".encode(), [FLOWS], Hints(units={"flow_m3_s": "l/min"}))
    assert reading.checked().rows == [{"flow_m3_s": pytest.approx(0.001)}]
    assert sum("gives m³/h, but" in note for note in reading.notes) == noted
