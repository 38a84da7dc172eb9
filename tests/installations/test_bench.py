"""A standing start, known effects, the drift of a scale and the dates of checks."""

import math

import pytest

from calibrations.runs.changes import rig_has_changed
from calibrations.runs.models import Outcome, Run
from installations.models import Basis, Check
from reports.models import Report
from tests.installations.bench import FILLING, Bench, budget_row
from tests.support import verdicts, words

# 100 kg indicated, with the buoyancy factor of water at 20 °C (ISO 4185, 5.1).
MASS_KG = 100 * (1 - 1.21 / 8000) / (1 - 1.21 / 998.2067)


@pytest.fixture
def bench(api):
    made = Bench(api("operator"))
    made.calibrate()
    return made


def test_a_bench_conforms_by_its_valve_and_time_stays_out_of_the_volume(bench, pages):
    bench.inspect()
    assert bench.verification()["conclusion"] == "incomplete"
    bench.test_valve()
    assert bench.verification()["conclusion"] == "conforms"
    run = bench.run()
    # 1.3 s of 200 s is 0.65 % of the flow, and nothing of the volume.
    assert run["result"]["expanded_rel"] > 0.007
    assert run["result"]["collected_volume"]["expanded_rel"] < 0.0002
    page = words(pages("auditor").get(f"/runs/{run['id']}/"))
    assert "Volume collected (0.100 286" in page
    assert "(flow only) †" in page
    assert "diverter" not in page
    made = bench.post("reports", kind="verification", **bench.own)
    page = words(pages("auditor").get(Report.objects.get(pk=made["id"]).get_absolute_url()))
    for part in (
        "The rig conforms",
        "Largest uncertainty of the volume collected",
        "Mean drip 3.0 g",
    ):
        assert part in page


def test_a_diverter_is_neither_asked_for_nor_taken(bench, pages):
    rig = bench.own["installation"]
    for address in (f"/installations/{rig}/", f"/installations/{rig}/checks/new/inspection/"):
        assert "iverter" not in words(pages("operator").get(address))
    leak = {"kind": "diverter-leakage", "rows": [{"flow_m3_s": 1e-4, "leaked_kg": 0}]}
    assert "does not apply" in bench.client.post("/api/v1/checks/", bench.own | leak).text


def test_known_effects_correct_the_mass_with_their_signs(bench, pages):
    evaporation = {"evaporation_kg_s": 1e-4, "evaporation_expanded_kg_s": 2e-5}
    immersion = {"immersed_area_rel": 0.002, "immersed_expanded_rel": 1e-4}
    made = bench.check("known-effects", options=evaporation | immersion)
    run = bench.run()
    assert run["result"]["mass_kg"] == pytest.approx(MASS_KG * 0.998 + 0.02, rel=1e-7)
    assert "evaporation, the immersed pipe; it is added" in words(
        pages("auditor").get(f"/runs/{run['id']}/")
    )
    assert "360 g/h ± 72.0 g/h" in words(pages("auditor").get(f"/checks/{made['id']}/"))


def test_known_effects_are_entered_and_edited_without_a_table(bench, pages):
    client, address = pages("operator"), f"/installations/{bench.own['installation']}/checks/new/"
    client.post(f"{address}known-effects/", {"line_temperature_half_width_k": "0.3"})
    check = Check.objects.get(kind="known-effects")
    client.post(f"/checks/{check.pk}/edit/", {"tank_gas": "saturated", "reason": "It has a lid"})
    assert Check.objects.get(pk=check.pk).options == {"tank_gas": "saturated"}
    assert client.get(f"/checks/{check.pk}/?export=csv").status_code == 200


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ({}, "at least one"),
        ({"options": {"evaporation_kg_s": 1e-5}}, "also fill in “Uncertainty of the evaporation"),
        ({"options": {"evaporation_kg_s": 5, "evaporation_expanded_kg_s": 1}}, "Check the unit"),
        ({"options": {"immersed_area_rel": 0.5, "immersed_expanded_rel": 0.1}}, "Area of the pipe"),
        ({"options": {"tank_gas": "air"}, "rows": [{"drip_kg": 1}]}, "has no readings"),
    ],
)
def test_a_slip_in_the_known_effects_is_named(bench, body, said):
    answer = bench.client.post("/api/v1/checks/", bench.own | {"kind": "known-effects"} | body)
    assert (answer.status_code, said in answer.text) == (400, True)


def test_the_drift_is_the_largest_step_of_the_last_calibrations_or_the_labs_own(bench, pages):
    first = bench.run()
    assert budget_row(first, "scale-drift") is None
    assert "drift is not included" in words(pages("auditor").get(f"/runs/{first['id']}/"))
    for age, span_error in ((1500, 9e-3), (1100, 1e-4), (700, 4e-4), (350, 2e-4)):
        bench.calibrate(age, span_error)
    assert budget_row(bench.run(), "scale-drift")["u_rel"] == pytest.approx(3e-4 / math.sqrt(3))
    assert rig_has_changed(Run.objects.get(pk=first["id"]))
    own = {"drift_rel": 5e-5, "reason": "It was adjusted"}
    bench.client.patch(f"/api/v1/instruments/{bench.scale['id']}/", own)
    assert budget_row(bench.run(), "scale-drift")["u_rel"] == pytest.approx(5e-5 / math.sqrt(3))


def test_a_run_of_the_first_release_is_unchanged_and_has_its_page(bench, pages):
    bench.calibrate(350, 2e-4)
    run = Run.objects.get(pk=bench.run()["id"])
    rig, sources, result = run.basis.rig, run.basis.sources, run.result
    del (
        rig["earlier_calibrations"],
        sources["earlier_calibrations"],
        result["effects_correction_kg"],
    )
    for row in result["budget"]:
        del row["varies"]
    sources["checks"][0]["by"] = "An earlier name"
    Basis.objects.update(
        rig=rig, sources=sources, digest=Basis.digest_of(run.tank_id, rig, sources)
    )
    Outcome.objects.update(values=result, methods=1)
    page = words(pages("auditor").get(run.get_absolute_url()))
    assert "Scale correction" in page
    for absent in ("have changed since", "Changes in repeats", "drift is"):
        assert absent not in page


def test_the_thermometers_points_correct_the_temperature_within_their_range(bench):
    ends = ((10, 0.1), (30, 0.3))
    bench.certify(5, points=[{"reading": r, "error": e, "expanded": 0.04, "k": 2} for r, e in ends])
    run = bench.run()
    assert run["result"]["temperature_c"] == pytest.approx(19.8)
    assert budget_row(run, "thermometer")["u"] == pytest.approx(0.02)
    hot = bench.client.post("/api/v1/runs/", bench.own | FILLING | {"temperature_c": 35})
    assert "10 to 30 °C" in hot.json()["temperature_c"][0]


@pytest.mark.parametrize(("years", "verdict"), [(4.9, "pass"), (5.1, "fail"), (12, "fail")])
def test_a_check_without_a_due_date_lasts_five_years(bench, years, verdict):
    bench.inspect(age=365.25 * years)
    assert verdicts(bench.verification())["in-date"] == verdict
