"""Meters of known error, from the bench to the signed certificate, with an operator's slips."""

import io
import os
import re
from pathlib import Path

import pypdf
import pytest
from django.http import HttpResponse

from reports import render
from reports.models import Report
from tests.meters.conftest import WHY
from tests.meters.truth import FLOWS, LINE_PRESSURE_PA, Lab, density, on_the_scale, plain
from tests.support import PASSWORD, words

KEPT = os.environ.get("FLOWLAB_TEST_PICTURES")


pytestmark = pytest.mark.usefixtures("blank_pages")


@pytest.fixture
def lab(api):
    return Lab(api)


@pytest.fixture
def signed(request, monkeypatch):
    """Sign a calibration, and return the text of its certificate."""

    def sign(lab, meter):
        if KEPT:
            monkeypatch.undo()
        certificate = lab.certify(meter)
        if KEPT:
            pdf = lab.client.get(f"{certificate.path}pdf/").content
            (Path(KEPT) / f"{request.node.name}.pdf").write_bytes(pdf)
        body = render.body(Report.objects.get(pk=certificate.id).snapshot)
        return words(HttpResponse(body))

    return sign


def holds(point, truth):
    return abs(point["error_rel"] - truth) <= point["combined_mean_rel"] * point["to_error"] < 0.002


def curve(flow):
    return 0.008 - 3e-7 / flow


def number(text):
    return float(text.replace("−", "-").replace(" ", ""))


def test_an_ordinary_job_needs_no_answer_and_can_be_worked_out_by_hand(lab, api, monkeypatch):
    monkeypatch.undo()  # This test reads the real pages.
    meter = lab.water_meter()
    lab.measure(meter, curve)
    assert all(holds(point, curve(q)) for point, q in zip(lab.points(meter), FLOWS, strict=True))
    path = lab.draft(meter)
    answer = api("supervisor").post(f"{path}sign/", {"password": PASSWORD})
    assert (answer.status_code, answer.json().get("conclusion")) == (200, "pass"), answer.text
    pdf = lab.client.get(f"{path}pdf/").content
    if KEPT:
        (Path(KEPT) / "ordinary.pdf").write_bytes(pdf)
    pages = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]
    first = plain(pages[0])
    assert "The meter conforms" in first
    assert "Decision rule: Simple acceptance" in first
    assert "with standing start and stop" in first
    assert "Deviations" not in first
    # Run, flow, mass, t, density, reference, start "to" end, indicated, error.
    text = re.sub(r"(?<=\d)\u202f(?=\d)", "", "\n".join(pages))
    rows = [line.split() for line in text.splitlines() if re.search(r"\d to \d.*\d\s*$", line)]
    rows = [[number(cell) for cell in row if cell != "to"] for row in rows if len(row) == 11]
    assert len(rows) == 15
    for _run, _flow, mass, _t, rho, _reference, start, end, _indicated, error in rows:
        assert 100 * ((end - start) / (1000 * mass / rho) - 1) == pytest.approx(error, abs=6e-4)


def test_five_of_fifteen_runs_do_not_conform(lab, signed, pages):
    meter = lab.water_meter()
    lab.measure(meter, 0.004, FLOWS[3:4])
    lab.measure(meter, 0.004, FLOWS[4:], repeats=2)
    asked = lab.questions(meter)
    assert asked["unassessed-points"].startswith(
        "0.072 m³/h, 0.18 m³/h, 0.432 m³/h: This flow point"
    )
    assert (
        "2.52 m³/h: The plan has 3 runs at this flow, but the result uses only 2"
        in asked["missing-runs"]
    )
    page = words(pages("operator").get(f"/meter-calibrations/{meter}/"))
    assert "Make the remaining runs" in page
    refused = lab.sign(lab.draft(meter), "")
    assert (refused.status_code, "missing-runs" in refused.text) == (400, True)
    text = signed(lab, meter)
    assert "Incomplete: the meter is not shown to conform" in text
    assert "Make the remaining runs" not in text


def test_a_mistyped_count_is_questioned_at_the_bench_and_before_signing(lab, signed, pages):
    meter = lab.meter(output="volume-pulses", nominal_k_per_m3=1e6, unit="pulses/l")
    for flow in FLOWS[3:]:
        for repeat in range(3):
            weighing, volume = lab.filling(flow)
            count = round(1.003e6 * volume) * (10 if (flow, repeat) == (FLOWS[-1], 2) else 1)
            last = lab.record(flow, weighing, {"calibration": meter, "values": {"pulses": count}})
    bench = words(pages("operator").get(f"/calibration-jobs/{lab.job}/bench/"))
    assert "Before signing" in bench
    assert "Check the reading and its unit" in bench
    assert "The error is unusually large: 903 %" in lab.questions(meter)["suspect-readings"]
    lab.client.post(f"/api/v1/bench-runs/{last}/exclude/", {"reason": "A digit too many"})
    assert "suspect-readings" not in lab.questions(meter)
    assert all(holds(point, 0.003) for point in lab.points(meter))
    assert "Left out, for the reasons given under “Runs”" in signed(lab, meter)


@pytest.mark.parametrize("pulses", [False, True])
def test_a_meter_that_stalls_fails(lab, signed, pulses):
    own = {"output": "volume-pulses", "resolution_m3": None, "nominal_k_per_m3": 1e6}
    meter = lab.water_meter(**own if pulses else {})
    for flow in FLOWS:
        weighing, volume = lab.filling(flow)
        volume = 0.0 if flow == FLOWS[0] else volume
        values = {"pulses": round(1e6 * volume)} if pulses else lab.register(volume, 0.0)
        lab.record(flow, weighing, {"calibration": meter, "values": values})
    assert lab.points(meter)[0]["error_rel"] == -1
    text = signed(lab, meter)
    assert "The meter does not conform" in text
    assert re.search(r"The meter fails at 0\.07\d+ ?\d* m³/h\.", text)
    assert "The meter registered nothing" in text


def test_a_failed_flow_that_is_not_repeated_as_left_leaves_the_verdict_open(lab, signed):
    meter = lab.water_meter(adjustment="Cleaned")
    lab.measure(meter, lambda flow: -0.06 if flow == FLOWS[0] else 0.0, repeats=1)
    lab.measure(meter, 0.0, FLOWS[1:], repeats=1, stage="as-left")
    assert (
        "0.072 m³/h as left: The meter failed at this flow"
        in lab.questions(meter)["unassessed-points"]
    )
    text = signed(lab, meter)
    assert "Incomplete: the meter is not shown to conform as left" in text
    assert "As found, it did not conform" in text


def test_fahrenheit_typed_as_celsius_is_questioned(lab, signed):
    meter = lab.water_meter()
    lab.measure(meter, 0.0, repeats=1, meter_temperature_c=68)
    asked = lab.questions(meter)
    assert "The temperature at the meter is 68 °C" in asked["outside-range"]
    assert "differs by 48 K from the temperature of the weighed liquid" in asked["suspect-readings"]
    text = signed(lab, meter)
    assert (
        "Read the results together with the deviations below: missing runs; suspect readings"
        in text
    )
    assert "Check the reading" not in text


def test_an_uncertainty_that_reaches_the_limit_cannot_pass(lab, signed):
    meter = lab.water_meter(resolution_m3=0.003)
    lab.measure(meter, 0.0, repeats=1)
    assert "cannot pass" in lab.questions(meter)["uncertainty-against-limit"]
    assert "Incomplete" in signed(lab, meter)


def test_each_meter_has_its_own_conditions_and_instruments(api, signed):
    """The thermometer reads 0.5 K high, and its certificate says so."""
    lab = Lab(api, [{"flow_m3_s": FLOWS[-1], "repeats": 3}])
    points = [{"reading": t, "error": 0.5, "expanded": 0.05, "k": 2} for t in (10, 40)]
    thermometer = lab.instrument("line-thermometer", resolution_k=0.01, points=points)
    figures = {"expanded_pa": 1000, "coverage_factor": 2}
    gauge = lab.instrument("pressure-gauge", due_in_days=-20, resolution_pa=100, **figures)
    warm, other = lab.water_meter(thermometer=thermometer, pressure_gauge=gauge), lab.water_meter()
    for flow in FLOWS[-1:] * 3:
        weighing, volume = lab.filling(flow)
        warmed = volume * density(20, LINE_PRESSURE_PA) / density(27, 3.9e5)
        own = {"meter_temperature_c": 27.5, "meter_gauge_pressure_pa": 3.9e5}
        readings = (
            {"calibration": warm, "values": lab.register(warmed, 0.01)} | own,
            {"calibration": other, "values": lab.register(volume, -0.01)},
        )
        lab.record(flow, weighing, *readings)
    assert all(holds(point, 0.01) for point in lab.points(warm))
    assert all(holds(point, -0.01) for point in lab.points(other))
    assert lab.points(warm)[0]["temperature_c"] == pytest.approx(27)
    assert lab.questions(other) == {}
    assert lab.questions(warm)["deviations"].startswith("Overdue: Pressure gauge PR")
    assert "C-line-thermometer" in signed(lab, warm)
    paper = lab.client.get("/api/v1/instrument-certificates/", {"instrument": thermometer}).json()
    path = f"/api/v1/instrument-certificates/{paper['results'][0]['id']}/"
    assert lab.client.patch(path, WHY | {"number": "D"}).status_code == 409
    recalled = lab.client.get(f"/api/v1/instruments/{thermometer}/recall/", {"new": "none"}).json()
    assert [each["meter"] for each in recalled["certificates"]] == ["M X · S-1"]


def test_a_standing_start_takes_the_whole_log(lab):
    """The log begins before the valve opens, and ends after it has closed."""
    meter = lab.water_meter(channel="Total", unit="m³")
    weighing, volume = lab.filling(FLOWS[-1])
    time = weighing["time_s"]
    totals = [(t, volume * min(max(t - 6, 0) / time, 1)) for t in range(round(time) + 15)]
    text = "Time (s),Total\n" + "".join(f"{t},{total:.6f}\n" for t, total in totals)
    lab.record(FLOWS[-1], weighing, {"calibration": meter}, log={"text": text})
    assert holds(lab.points(meter)[0], 0.0)


def test_a_trimmed_record_is_compared_over_the_time_that_the_meter_counted(api, signed, pages):
    flow = FLOWS[-1]
    lab = Lab(api, [{"flow_m3_s": flow, "repeats": 2}], {"weighing": "record"})
    meter, mass_flow = lab.water_meter(), flow * density(20, LINE_PRESSURE_PA)
    masses = [round(10 + on_the_scale(mass_flow * t), 3) for t in range(121)]
    record = {"times_s": list(range(121)), "masses_kg": masses, "start_s": 2, "end_s": 118}
    weighing = {"record": record, "temperature_c": 20}
    lab.record(flow, weighing, {"calibration": meter, "values": lab.register(120 * flow, 0.0)})
    assert "compared with the whole record" in lab.questions(meter)["suspect-readings"]
    run = lab.create("runs", installation=lab.rig_id, **weighing)
    typed = {"start_m3": "0", "end_m3": f"{100 * flow} m3", "from_s": "10", "to_s": "110"}
    typed = {f"m{meter}-{name}": text for name, text in typed.items()}
    typed |= {"planned_m3_s": repr(flow), "stage": "as-found"}
    answer = pages("operator").post(f"/calibration-jobs/{lab.job}/bench/?run={run}", typed)
    assert answer.status_code == 302, words(answer)
    assert [run["error_rel"] for run in lab.result(meter)["runs"]] == pytest.approx(
        [0, 0], abs=4e-4
    )
    assert "the dynamic weighing method" in signed(lab, meter)
