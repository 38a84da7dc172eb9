"""The bench's page as a browser sends it back, with an operator's slips."""

import html
import re

import pytest

from calibrations.meters.models import BenchRun, MeterCalibration, MeterReading
from tests.meters.conftest import VOLUME_M3, WHY
from tests.meters.truth import Lab, density, on_the_scale
from tests.support import RUN, words

LITRES = round(1000 * VOLUME_M3, 1)


def fields_of(page):
    """Return what a browser would send for the page as it stands."""
    sent = {}
    for tag in re.findall(r"<input[^>]*>", page.text):
        named = dict(re.findall(r'([\w-]+)="([^"]*)"', tag))
        if "name" in named and (named.get("type") != "checkbox" or " checked" in tag):
            on = "on" if named.get("type") == "checkbox" else ""
            sent[named["name"]] = html.unescape(named.get("value", on))
    for name, options in re.findall(r'<select name="(\w+)"(.*?)</select>', page.text, re.DOTALL):
        sent[name] = re.search(r'value="([^"]*)"\s+selected|$', options)[1] or ""
    return sent


class Bench:
    def __init__(self, work, pages):
        self.client, self.path = pages("operator"), f"/calibration-jobs/{work.job}/bench/"

    def show(self, query=""):
        return self.client.get(self.path + query)

    def save(self, typed, page=None):
        """Return the refusal, or nothing."""
        self.answer = self.client.post(self.path, fields_of(page or self.show()) | RUN | typed)
        return "" if self.answer.status_code == 302 else words(self.answer)

    def start(self, meter, query=""):
        return fields_of(self.show(query))[f"m{meter}-start_m3"]


@pytest.fixture
def bench(work, pages):
    return Bench(work, pages)


def read(meter, end, start=None):
    typed = {f"m{meter}-end_m3": f"{end:.1f}"}
    return typed if start is None else typed | {f"m{meter}-start_m3": f"{start:.1f}"}


def errors(work, meter):
    return [run["error_rel"] for run in work.result(meter)["runs"]]


def test_an_end_becomes_the_next_start_unless_liquid_may_have_passed(work, bench):
    rolling, other = work.meter(rolls_over_at_m3=100.0), work.meter()
    assert bench.start(rolling) == ""
    first = read(rolling, 99_000 + LITRES - 100_000, 99_000) | read(other, 0, 0)
    assert not bench.save(first | {f"m{other}-end_m3": f"{LITRES / 1000} m3"})
    # The register's own figure is carried, in the unit of the field.
    starts = [float(bench.start(meter)) for meter in (rolling, other)]
    assert starts == pytest.approx([LITRES - 1000, LITRES], abs=1e-9)

    # 60 l pass unnoticed, which would be an error of 1.1 %.
    old_page, skip = bench.show(), {f"m{other}-skip": "on"}
    second = read(rolling, 2 * LITRES - 940) | skip
    assert "The error of S-1 is up to 1.1 % higher" in bench.save(second)
    assert fields_of(bench.answer)[f"m{rolling}-end_m3"] == second[f"m{rolling}-end_m3"]
    assert BenchRun.objects.count() == 1
    assert not bench.save(read(rolling, 2 * LITRES - 940, LITRES - 940) | skip)
    assert bench.start(other) == ""
    assert "no longer the total at which the last run ended" in bench.save(second, old_page)

    # Setting another flow lets liquid pass, and the error there is not yet known.
    third = read(rolling, 3 * LITRES - 940) | skip | {"planned_m3_s": "0.0675", "time_s": 80}
    assert "The flow has changed since Run" in bench.save(third)
    assert not bench.save(third | {"starts_checked": "on"})
    assert errors(work, rolling) == pytest.approx([0, 0, 0], abs=3e-5)

    assert (bench.start(rolling) != "", bench.start(rolling, "?stage=as-left")) == (True, "")
    work.client.post(f"/api/v1/bench-runs/{BenchRun.objects.last().pk}/exclude/", WHY)
    assert bench.start(rolling) == ""


def test_a_mistyped_end_is_corrected_in_the_start_that_was_taken_from_it(work, bench, post):
    meter = work.meter()
    assert not bench.save(read(meter, LITRES + 9, 0))
    assert not bench.save(read(meter, 2 * LITRES))
    edit = f"/meter-readings/{MeterReading.objects.first().pk}/edit/"
    post(edit, fields_of(bench.client.get(edit)) | read(meter, LITRES) | WHY)
    assert errors(work, meter) == pytest.approx([0, 0], abs=3e-5)
    assert MeterReading.objects.last().history.first().history_change_reason == WHY["reason"]


def test_a_run_as_left_asks_what_was_adjusted(work, bench):
    adjusted, other = work.meter(0.01), work.meter(0.01)
    work.run({adjusted: 0.025, other: 0.0})
    page = bench.show("?stage=as-left")
    assert re.search(r"Proposed: Meter factor × 0\.975\s6", page.text)
    assert "Enter what was adjusted" in bench.save(read(adjusted, LITRES, 0), page)
    said = {f"m{adjusted}-adjustment": "Vane <set> back"}
    assert "swapped" in bench.save(read(adjusted, 0, LITRES) | said, page)
    assert not MeterCalibration.objects.get(pk=adjusted).adjustment
    assert not bench.save(read(adjusted, LITRES, 0) | said, page)
    assert [each.adjustment for each in MeterCalibration.objects.all()] == ["Vane <set> back", ""]
    assert len(errors(work, other)) == 1

    fields = fields_of(bench.show())
    assert (f"m{adjusted}-adjustment" in fields, fields[f"m{other}-skip"]) == (False, "on")
    again = read(adjusted, 2 * LITRES) | {"stage": "as-found"}
    assert "a later run cannot be as found" in bench.save(again)


@pytest.mark.usefixtures("blank_pages")
def test_pipe_warming_a_counter_and_the_spread_of_temperature_reach_the_result(api, pages, post):
    """100 l of pipe warm by 2 K, and the counter counts 0.1 % too many pulses."""
    lab = Lab(api, plan=[{"flow_m3_s": 3e-4, "repeats": 3}])
    bench = Bench(lab, pages)
    rows = [{"reading": hz, "error": hz / 1001, "expanded": 0.01, "k": 2} for hz in (10, 1000)]
    counter = lab.instrument("counter", resolution_hz=0.001, points=rows)
    meter = lab.meter(output="volume-pulses", nominal_k_per_m3=1e6, unit="pulses/l")
    edit = f"/meter-calibrations/{meter}/edit/"
    post(edit, fields_of(bench.client.get(edit)) | WHY | {"readout": counter})
    assert "pipe_warming_k" not in fields_of(bench.show())
    pipe = {"pipe_volume_m3": 0.1, "pipe_expansion_per_k": 0, "pipe_warming_half_width_k": 0.2}
    lab.bench.check("known-effects", options=pipe)

    def run(celsius):
        """The water that expands out of the pipe reaches the tank, but did not pass the meter."""
        volume = 97 / density(celsius, 3e5)
        pushed_out = 0.1 * (density(celsius - 1) - density(celsius + 1))
        weighing = {"tare_kg": 10, "gross_kg": round(10 + on_the_scale(97 + pushed_out), 3)}
        weighing |= {"time_s": round(volume / 3e-4, 1), "temperature_c": 20}
        conditions = {"pipe_warming_k": 2, "meter_temperature_c": celsius}
        return weighing, conditions, round(1.001e6 * volume)

    weighing, conditions, pulses = run(20)
    assert not bench.save(weighing | conditions | {f"m{meter}-pulses": pulses})
    assert re.search(r'name="pipe_warming_k"[^>]* data-step', bench.show().text)
    weighing, conditions, pulses = run(23)
    lab.record(3e-4, weighing, {"calibration": meter, "values": {"pulses": pulses}}, **conditions)
    # Left uncorrected, the pipe would make these −0.04 %, and the counter +0.1 %.
    assert errors(lab, meter) == pytest.approx([0, 0], abs=1e-4)
    assert [point["n"] for point in lab.points(meter)] == [2]
    assert re.search(r"% \(2\)", words(bench.show()))

    edit = f"/calibration-jobs/{lab.job}/edit/"
    plan = {"plan-flow_m3_s": "0.0003", "plan-repeats": 3, "plan-flow_m3_s-unit": "m³/s"}
    post(edit, WHY | plan | {"start_stop": "standing", "temperature_spread_k": "2"})
    assert [point["temperature_c"] for point in lab.points(meter)] == [20, 23]
    assert re.search(r"% \(1\)", words(bench.show()))
    lab.client.patch(f"/api/v1/calibration-jobs/{lab.job}/", WHY | {"temperature_spread_k": 4})
    assert len(lab.points(meter)) == 1
