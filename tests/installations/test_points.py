"""Instruments in the test line, and certificates of several points."""

from datetime import timedelta

import pytest
from django.utils import timezone

from installations.inputs import instrument_input
from installations.models import Certificate, Instrument
from tests.support import words

URL = "/api/v1/instrument-certificates/"
POINTS = [
    {"reading": 0, "error": 100, "expanded": 200, "k": 2},
    {"reading": 600_000, "error": -300, "expanded": 500, "k": 2},
]


def paper(**more):
    today = timezone.localdate()
    dates = {"calibrated_on": today - timedelta(days=9), "due_on": today + timedelta(days=300)}
    return {"number": "C-1", "issuer": "Simulated"} | dates | more


@pytest.fixture
def gauge(api, rig):
    body = {"installation": rig.pk, "kind": "pressure-gauge", "resolution_pa": 100}
    made = [
        api("operator").post("/api/v1/instruments/", body | {"code": c}) for c in ("P-1", "P-2")
    ]
    assert [answer.status_code for answer in made] == [201, 201]
    return Instrument.objects.get(code="P-1")


@pytest.mark.parametrize(
    "text",
    [
        "Reading (bar),Error (mbar),U (mbar),k\n0,1,2,2\n6,-3,5,2\n",
        "Reading (bar),Correction (mbar),U (mbar),k\n0,-1,2,2\n6,3,5,2\n",
        "Reading (bar),Reference (bar),U (mbar),k\n0,-0.001,2,2\n6,6.003,5,2\n",
    ],
)
def test_errors_corrections_and_reference_values_give_the_same_points(api, gauge, text):
    made = api("operator").post(URL, paper(instrument=gauge.pk, points_table={"text": text})).json()
    assert made["points"] == POINTS
    given = instrument_input(gauge, gauge.certificate)
    assert given == {"name": "pressure gauge P-1", "resolution": 100, "points": POINTS}


def test_an_uncertainty_that_grows_with_the_reading(api, pages, gauge):
    figures = {"expanded_pa": 50, "expanded_rel": 0.001, "coverage_factor": 2}
    api("operator").post(URL, paper(instrument=gauge.pk, **figures))
    expected = {"resolution": 100, "expanded": 50, "expanded_rel": 0.001, "k": 2}
    assert instrument_input(gauge, gauge.certificate) == expected | {"name": "pressure gauge P-1"}
    page = words(pages("auditor").get(gauge.get_absolute_url()))
    assert "U = 0.05 kPa, plus 0.1 % of the reading, k = 2" in page


@pytest.mark.parametrize(
    ("figures", "field", "said"),
    [
        ({}, "expanded_pa", "or enter the certificate's table"),
        ({"expanded_pa": 50}, "coverage_factor", "Enter the coverage factor"),
        ({"expanded_k": 0.1}, "expanded_k", "does not use it"),
        ({"points": POINTS, "expanded_pa": 50}, "expanded_pa", "already gives this"),
        ({"points": POINTS[:1]}, "points", "2 to 100 rows"),
        ({"points": [POINTS[1]] * 2}, "points", "Row 1: another row has the same reading"),
        ({"points": [POINTS[0], POINTS[1] | {"k": 95}]}, "points", "Row 2: k must be"),
        ({"points": [POINTS[0], POINTS[1] | {"error": 600_300}]}, "points", "check the unit"),
    ],
)
def test_a_slip_in_a_certificate_is_named(api, gauge, figures, field, said):
    answer = api("operator").post(URL, paper(instrument=gauge.pk, **figures))
    assert said in answer.json()[field][0]
    assert not gauge.certificates.exists()


def test_the_form_takes_a_table_and_gives_it_back(pages, rig):
    client = pages("operator")
    text = "Reading (mA);Correction (mA);U (mA);k\n4;0,002;0,001;2\n20;-0,004;0,003;2"
    typed = paper(code="A-1", resolution_a="0.001", coverage_factor=2, way="pasted", pasted=text)
    client.post(f"/installations/{rig.pk}/instruments/new/ammeter/", typed)
    certificate = Certificate.objects.get(instrument__code="A-1")
    assert certificate.points[1] == {"reading": 0.02, "error": 4e-6, "expanded": 3e-6, "k": 2}
    assert "20 0.004 0.003 2" in words(client.get(certificate.get_absolute_url()))
    form = client.get(f"{certificate.get_absolute_url()}edit/").text
    assert 'name="corrections-correction" value="-0.004"' in form
