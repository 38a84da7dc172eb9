"""SIM-1, which has every check: its pages, its verdict, and what each missing check does to it."""

import base64
import copy
import csv
import io

import pytest
from django.utils import timezone

from calibrations.runs.models import Run
from flowlab.calc import calculate
from flowlab.calc.compare import differences
from flowlab.jobs.runner import drain
from flowlab.metrology.checks.inspection import SEALED
from flowlab.metrology.rigs.rig import Checks
from installations import kinds
from installations.models import Check
from installations.timeline import Timeline
from reports.demo.simulated_rig import build_rig
from reports.models import Report
from tests.support import words

TIMES = list(range(0, 120, 10))
RECORD = {"times_s": TIMES, "masses_kg": [200.0 + 12 * time for time in TIMES]}


@pytest.fixture
def sim(users):
    return build_rig(users["operator"])


def state(rig):
    return copy.deepcopy(Timeline.of(rig.tanks.first().pk).at(timezone.now()).rig)


def latest_with_readings(rig):
    return {check.kind: check for check in rig.checks.order_by("pk") if check.rows}.values()


def test_every_kind_has_a_method_and_every_method_a_kind():
    assert {kind.rig_key for kind in kinds.by_slug().values()} == set(Checks.model_fields)


def test_what_a_verification_needs_and_what_it_does_not(sim):
    whole = state(sim)

    def without(*keys, rig=whole):
        checks = {key: check for key, check in rig["checks"].items() if key not in keys}
        return calculate("verification", rig | {"checks": checks})["conclusion"]

    assert without() == "conforms"
    optional = ("stability_within", "stability_between", "flow_profile", "own_components")
    assert without(*optional, "density_samples") == "conforms"
    assert without("diverter_switching") == without("diverter_slope", "diverter_repeatability")
    assert without("diverter_switching") == "conforms"
    for needed in (
        ["inspection"],
        ["weighing_device"],
        ["diverter_leakage"],
        ["timer_check"],
        ["diverter_switching", "diverter_slope"],
        ["diverter_switching", "diverter_repeatability"],
    ):
        assert without(*needed) == "incomplete", needed
    required = whole | {"required": ["stability_between"]}
    assert without("stability_between", rig=required) == "incomplete"

    answers = whole["checks"]["inspection"]["answers"]
    next(each for each in answers if each["item"] == SEALED)["met"] = True
    assert without("diverter_leakage") == "conforms"
    answers[0]["met"] = None
    assert without() == "incomplete"
    answers[0]["met"] = False
    assert without() == "does-not-conform"


def test_every_check_has_a_page_with_a_chart_and_a_form_that_gives_it_back(sim, pages):
    client = pages("operator")
    for check in latest_with_readings(sim):
        assert "<svg" in client.get(check.get_absolute_url()).text, check.kind
        assert client.get(f"/checks/{check.pk}/edit/").status_code == 200


def test_the_report_holds_every_calculation_behind_its_intervals(sim, api, pages):
    made = api("operator").post(
        "/api/v1/reports/", {"kind": "verification", "installation": sim.pk}
    )
    report = Report.objects.get(pk=made.json()["id"])
    calculations = report.snapshot["calculations"]
    for each in calculations.values():
        assert differences(each["result"], calculate(each["method"], each["input"])) == []
    # The simulated scale's span grows by 6e-5 a year, by whichever route it is calibrated.
    trend = calculations[f"tank-{sim.tanks.get().pk}-weighing-device-drift"]["result"]
    assert abs(trend["drift_per_year"] - 6e-5) < trend["expanded_per_year"] < 3e-5
    text = words(pages("auditor").get(report.get_absolute_url()))
    for part in ("The rig conforms", "Longest advisable interval", "A second pump", "walk-round"):
        assert part in text
    assert "Span error of the scale, over the years" in text
    assert "Flow instability between runs, over the years" not in text


def test_an_outlier_is_decided_with_a_reason_and_stays(api, rig):
    client, flows = api("operator"), [1.001, 0.999, 1.0, 1.002, 0.998, 1.05, 1.001, 0.999]
    rows = [{"flow_m3_s": q * f, "nominal_m3_s": q} for f in flows for q in (0.1, 0.2)]
    rows[10]["flow_m3_s"] = 0.1
    body = {"installation": rig.pk, "kind": "stability-between", "rows": rows}
    made = client.post("/api/v1/checks/", body).json()
    assert [(each["row"], each["state"]) for each in made["outliers"]] == [(12, "undecided")]
    path, decision = f"/api/v1/checks/{made['id']}/", {"row": 12, "exclude": True}
    assert "reason" in client.post(f"{path}decide/", decision).json()
    assert "row" in client.post(f"{path}decide/", {**decision, "row": 17, "reason": "x"}).json()
    done = client.post(f"{path}decide/", decision | {"reason": "Air in the line"}).json()
    assert done["rows"][11] == rows[11] | {"excluded": "Air in the line"}
    assert done["result"]["std_rel"] < made["result"]["std_rel"] / 5
    assert client.get(f"{path}history/").json()[0]["reason"] == "Air in the line"


def test_attachments_come_and_go_with_their_history(api, rig):
    client = api("operator")
    file = {"name": "seal.jpg", "base64": base64.b64encode(b"picture").decode()}
    body = {"installation": rig.pk, "kind": "inspection", "attach": [file]}
    made = client.post("/api/v1/checks/", body | {"text": "Item,Met\ndocuments,yes\n"}).json()
    [attached] = made["attachments"]
    assert client.get(f"/api/v1/files/{attached['id']}/").content == b"picture"
    change = {"detach": [attached["id"]], "reason": "Wrong rig"}
    assert client.patch(f"/api/v1/checks/{made['id']}/", change).json()["attachments"] == []
    assert "seal.jpg" in client.get(f"/api/v1/checks/{made['id']}/history/").text


def test_a_second_tank_has_its_own_checks_and_way_of_weighing(api, rig):
    client, own = api("operator"), {"installation": rig.pk}
    tank = own | {
        "label": "Small",
        "capacity_kg": 100,
        "min_mass_kg": 50,
        "weighing": "counterpoise",
    }
    assert "beam_travel_m" in client.post("/api/v1/tanks/", tank).json()
    beam = {"beam_travel_m": 0.01, "moving_mass_kg": 50}
    own["tank"] = client.post("/api/v1/tanks/", tank | beam).json()["id"]
    client.post("/api/v1/instruments/", own | {"kind": "scale", "code": "S", "resolution_kg": 0.01})
    leak = {"kind": "diverter-leakage", "rows": [{"flow_m3_s": 0.1, "leaked_kg": 0}]}
    assert "does not apply" in client.post("/api/v1/checks/", own | leak).text
    rows = [{"load_kg": load, "error_kg": 0, "expanded_kg": 0.01, "k": 2} for load in (0, 100)]
    options = {"source": "C-1", "repeatability_kg": 0.01, "n": 5}
    scale = own | {"kind": "scale-certificate", "rows": rows, "options": options}
    assert client.post("/api/v1/checks/", scale).status_code == 201
    pairs = "Tare (kg),Counterpoise (kg),Time (s),Static net mass (kg),Static time (s)\n"
    inertia = {"kind": "dynamic-inertia", "text": pairs + "0,100,30,100,29.80051602\n" * 3}
    assert client.post("/api/v1/checks/", own | inertia).json()["result"][
        "factor"
    ] == pytest.approx(1)
    readings = {"tare_kg": 0, "gross_kg": 100, "time_s": 30, "temperature_c": 20}
    run = Run.objects.get(pk=client.post("/api/v1/runs/", own | readings).json()["id"])
    drain()
    run.refresh_from_db()
    # The shipped example of ISO 4185, A.2.
    assert run.result["volume_flow_m3_s"] == pytest.approx(0.003365245739)
    assert "table" in state(rig)["checks"]["weighing_device"]
    assert (
        client.post(
            "/api/v1/reports/", {"kind": "verification", "installation": rig.pk}
        ).status_code
        == 201
    )


def test_a_logged_run_is_corrected_by_its_window_and_stays_recomputable(api, sim, pages):
    client, body = api("operator"), {"installation": sim.pk, "temperature_c": 20}
    assert client.post("/api/v1/runs/", body).json().keys() == {"tare_kg", "gross_kg", "time_s"}
    assert "record" in client.post("/api/v1/runs/", body | {"record": {"times_s": "x"}}).json()
    made = client.post("/api/v1/runs/", body | {"record": RECORD}).json()
    path = f"/api/v1/runs/{made['id']}/"
    assert (made["tare_kg"], made["time_s"]) == (200, 110)
    assert "time_s" in client.patch(path, {"time_s": 100, "reason": "x"}).json()
    later = client.patch(path, {"record": RECORD | {"start_s": 20}, "reason": "Jet settling"})
    assert later.json()["time_s"] == 90
    drain()
    run = Run.objects.get(pk=made["id"])
    again = calculate("rig-run", {"rig": run.basis.rig, "run": run.readings()})
    assert differences(run.result, again) == []
    assert "Residuals within the window" in words(pages("auditor").get(run.get_absolute_url()))


def test_map_plan_and_drift_in_the_api(api, sim):
    client, tank = api("auditor"), f"/api/v1/tanks/{sim.tanks.get().pk}/"
    stated = client.get(f"{tank}verification/").json()["uncertainty"]["expanded_rel"]
    best, worst = (client.get(f"{tank}capability/").json()[end] for end in ("best", "worst"))
    assert best["expanded_rel"] < worst["expanded_rel"] <= stated
    plan = client.get(f"{tank}plan/?flow_m3_s=0.01&target_expanded_rel=0.001").json()
    assert (plan["feasible"], plan["mass_kg"]) == (True, 1000)
    for query, field in (("flow_m3_s=9", "flow_m3_s"), ("flow_m3_s=0.01&tara=1", "tara")):
        assert field in client.get(f"{tank}plan/?target_expanded_rel=0.001&{query}").json()
    latest = Check.objects.filter(kind="diverter-slope").last()
    assert len(client.get(f"/api/v1/checks/{latest.pk}/drift/").json()["points"]) == 4


def test_every_kind_is_posted_as_text_and_gives_the_same_result(api, sim):
    client = api("operator")
    for check in latest_with_readings(sim):
        text = io.StringIO()
        writer = csv.DictWriter(text, list({key: 0 for row in check.rows for key in row}))
        writer.writeheader()
        writer.writerows(check.rows)
        body = {"installation": sim.pk, "kind": check.kind, "options": check.options}
        body |= {"text": text.getvalue(), "performed_at": check.performed_at.isoformat()}
        unclear = {"velocity_m_s": "m/s", "swirl_deg": "°", "size_rel": "fraction"}
        body["mapping"] = {"units": {k: v for k, v in unclear.items() if k in writer.fieldnames}}
        made = client.post("/api/v1/checks/", body)
        assert made.status_code == 201, made.text
        # The volumetric loads now have that day's density samples too.
        if check.kind != "scale-volumetric":
            assert differences(check.result, made.json()["result"]) == [], check.kind
