import pytest

from calibrations.tracer.models import Injection, Section
from flowlab.jobs.runner import drain
from tests.support import words
from tests.tracer.signals import csv, down, up

SECTION = {"name": "<b>Main</b>", "diameters_unit": "mm", "length_m": "100", "tight": "no"}


@pytest.fixture
def operator(pages):
    return pages("operator")


def test_the_plan_of_8_2(pages):
    plan = {"diameter_m": 2, "first_detector_m": 72, "detector_spacing_m": 100, "isotope": "Na-24"}
    plan |= {"activity_bq": 20, "activity_bq_unit": "mCi", "limit_bq_m3_unit": "µCi/m³"}
    plan |= {"limit_bq_m3": 150, "reference_at": "2026-03-14 09:00", "used_at": "2026-03-15 00:00"}
    text = words(pages("auditor").get("/tracer/plan/", plan))
    assert "Pulse separation, p 1.56" in text
    assert "At the second detector 101" in text
    assert "share of the limit is 104" in text
    early = words(pages("auditor").get("/tracer/plan/", plan | {"used_at": "2026-03-13 00:00"}))
    assert "before the reference time" in early
    assert "Cs-137, 30 years" in early


def test_a_section_from_repeated_diameters(operator):
    refused = operator.post("/tracer/sections/new/", SECTION | {"diameters": "999\n1,001"})
    assert "Diameter 2:" in words(refused)
    page = operator.post(
        "/tracer/sections/new/", SECTION | {"diameters": "999\n1.001 m"}, follow=True
    )
    assert Section.objects.get().diameters_m == [0.999, 1.001]
    assert "The measuring section has a branch or a leak." in words(page)
    assert "<b>Main" not in page.text


def test_typed_times_give_the_flow_and_voiding_one_changes_it(lab, operator):
    url = f"/tracer/measurements/{lab.id}/"
    times = {"way": "pasted", "pasted": "Transit time (s)\n42.5\n42.5\n-1"}
    assert "Row 4: the transit time must be above zero" in words(
        operator.post(f"{url}add/?way=times", times)
    )
    times["pasted"] = times["pasted"].replace("-1", "1 min")
    assert "will appear here" in words(operator.post(f"{url}add/?way=times", times, follow=True))
    last = Injection.objects.get(number=3)
    assert (last.transit_time_s, last.entered) == (60, {"transit_time_s": "1 min"})
    operator.post(f"{last.get_absolute_url()}void/", {"reason": "Misread"})
    drain()
    assert "(2.0000 ± 0.0040) m³/s" in words(operator.get(url))


def test_an_unfit_pulse_is_shown_with_its_name(lab, operator):
    text = csv(upstream=up().clip(0, 2000), downstream=0 * down())
    injection = lab.inject(records={"text": text})
    drain()
    page = words(operator.get(f"/tracer/injections/{injection}/"))
    assert "Not used: saturated" in page
    assert "The downstream record shows no pulse" in page
    assert "no flow yet" in words(operator.get(f"/tracer/measurements/{lab.id}/"))


def test_one_end_of_a_window_is_enough(lab, operator):
    injection = lab.inject(records={"text": csv(upstream=up(), downstream=down())})
    start = lab.result(injection)["transit"]["pulses"][1]["window_s"][0]
    url = f"/tracer/injections/{injection}/edit/"
    assert "must end after" in words(operator.post(url, {"detector1-end_s": 5, "reason": "Test"}))
    operator.post(url, {"detector1-end_s": 85, "reason": "Test"})
    transit = lab.result(injection)["transit"]
    assert transit["pulses"][1]["window_s"] == [start, 85]
    assert "window that cuts its pulse at 85 s" in transit["findings"][0]["message"]
